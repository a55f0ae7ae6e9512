-- One row per document that --unique hides, in order.
select doc_id
from repeats
where way = $unique and not is_kept
order by doc_id
