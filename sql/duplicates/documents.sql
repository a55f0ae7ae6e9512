-- One row per document: its place in the order of paths, and hashes of its id and its text.
with places as (
    select number, label, row_number() over (order by source) as place
    from sources
),

texts as (
    select doc_id, cast(sum(hash) % $prime as bigint) as hash, cast(sum(chars) as bigint) as chars
    from hashes
    group by doc_id
)

select
    documents.doc_id,
    places.place,
    md5_number(nullif(coalesce(documents.id, places.label), '')) as id,
    texts.hash,
    texts.chars
from documents
inner join places on documents.doc_id // $ids_per_source = places.number
inner join texts on documents.doc_id = texts.doc_id
