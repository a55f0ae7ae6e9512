-- One row per document that the later state has more often than the earlier: one of its doc_ids, and how much more
-- often. A document is its id and its text.
select max(doc_id) filter (sign = 1) as doc_id, cast(sum(sign) as bigint) as n
from (
    select doc_id, id, hash, chars, 1 as sign from later anti join later_hidden using (doc_id)
    union all
    select doc_id, id, hash, chars, -1 as sign from earlier anti join earlier_hidden using (doc_id)
) as both_states
group by id, hash, chars
having sum(sign) > 0
