-- One row per value of a column of documents, the commonest first, with its documents in order.
select $column::varchar as value, list(doc_id order by doc_id) as doc_ids
from documents
where corpus = $corpus and $column is not null
group by all
order by count(*) desc, value asc
