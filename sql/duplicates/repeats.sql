-- One row per document and way in which others are like it: whether it is the first of them, and whether it is kept.
with shared_ids as (
    select id from keyed where id is not null group by id having count(*) > 1
),

shared_texts as (
    select hash, chars from keyed group by hash, chars having count(*) > 1
)

select
    doc_id,
    'id' as way,
    row_number() over (partition by id order by place, doc_id) = 1 as is_first,
    row_number() over (partition by id order by place desc, doc_id desc) = 1 as is_kept
from keyed
semi join shared_ids using (id)
union all
select
    doc_id,
    'text' as way,
    row_number() over (partition by hash, chars order by place, doc_id) = 1 as is_first,
    is_first as is_kept
from keyed
semi join shared_texts using (hash, chars)
