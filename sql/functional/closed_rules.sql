-- Model LC. One row per closed-class tag: the category that most often follows the words with that tag alone,
-- once model DO has disambiguated the open-class words.
with followers as (
    select contexts.tags as context, coalesce(classes.category, open_choices.category) as category, pairs.n
    from class_pairs as pairs
    inner join contexts on pairs.left_row = contexts.row
    inner join classes on pairs.class = classes.class
    left join open_rules on contexts.word = open_rules.context
    left join open_choices
        on pairs.class = open_choices.class and coalesce(open_rules.category, '') = open_choices.predicted
    where contexts.closed and not contains(contexts.tags, ' ')
),

evidence as (
    select context, category, sum(n) as support
    from followers
    where category is not null
    group by all
)

select context, category, support, support / sum(support) over (partition by context) as score
from evidence
qualify row_number() over (partition by context order by support desc, category asc) = 1
