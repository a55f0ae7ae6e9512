-- One row per form among the commonest of the corpus, numbered from 0 by falling frequency.
with commonest as (
    select form, word, sum(n)::bigint as n, sum(middle)::bigint as middle
    from shard_forms
    group by form, word
    order by n desc, form asc
    limit $limit
)
select (row_number() over (order by n desc, form asc) - 1)::integer as id, form, word, n, middle
from commonest
