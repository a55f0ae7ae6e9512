-- Model LO. One row per context (a closed-class word, or V for any unambiguous verb): the category that
-- words of one category take most often after it.
with evidence as (
    select contexts.context, classes.category, sum(pairs.n) as support
    from class_pairs as pairs
    inner join contexts on pairs.left_row = contexts.row
    inner join classes on pairs.class = classes.class
    where classes.category is not null
    group by all
)
select context, category, support, support / sum(support) over (partition by context) as score
from evidence
qualify row_number() over (partition by context order by support desc, category asc) = 1
