-- One row per document that a key names: the key's row. A closer kind of match wins, and then the earlier row.
with names as (
    select
        doc_id,
        unnest([
            id,
            source,
            lower(id),
            lower(regexp_extract(source, '[^/]+/[^/]+$')),
            lower(parse_filename(source)),
            lower(regexp_replace(id, '\.\w+$', '')),
            lower(regexp_replace(parse_filename(source), '(\.\w+)?(\.(gz|zst|bz2|xz))?$', ''))
        ]) as name,
        unnest(range(7)) as distance
    from documents
),

spellings as (
    select row, unnest(list_distinct([key, lower(replace(key, '\', '/'))])) as name
    from keys
)

select names.doc_id, arg_min(spellings.row, (names.distance, spellings.row)) as row
from names
inner join spellings on nfc_normalize(names.name) = nfc_normalize(spellings.name)
group by names.doc_id
order by names.doc_id
