-- One row: how many documents repeat the id or the text of an earlier one.
select count(distinct doc_id) as duplicates
from repeats
where not is_first
