-- One row per document that no row describes, in order.
select coalesce(documents.id, documents.source) as name
from documents
anti join matches using (doc_id)
order by documents.doc_id
