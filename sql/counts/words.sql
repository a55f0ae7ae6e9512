-- One row per lower-cased word, numbered from 0 by falling frequency, with the evidence of its capitals.
with cased as (
    select word, n, middle, regexp_matches(form, '^[\p{Lu}\p{Lt}]') as is_capitalised
    from forms
),

totals as (
    select
        word,
        sum(n)::bigint as n,
        coalesce(sum(n) filter (where not is_capitalised), 0)::bigint as lower,
        coalesce(sum(middle) filter (where is_capitalised), 0)::bigint as capital_middle
    from cased
    group by word
)

select (row_number() over (order by n desc, word asc) - 1)::integer as id, *
from totals
