-- One row: how many documents the later state has that the earlier lacks. A document is its id and its text.
with balances as (
    select sum(sign) as balance
    from (
        select id, hash, chars, 1 as sign from later anti join later_hidden using (doc_id)
        union all
        select id, hash, chars, -1 as sign from earlier anti join earlier_hidden using (doc_id)
    ) as both_states
    group by id, hash, chars
)

select coalesce(sum(balance), 0) as added
from balances
where balance > 0
