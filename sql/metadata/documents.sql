-- One row per stored document, hidden or not, with the id that the view shows.
select stored.doc_id, coalesce(stored.id, nullif(sources.label, '')) as id, sources.source
from stored
inner join sources on stored.doc_id // $ids_per_source = sources.number
