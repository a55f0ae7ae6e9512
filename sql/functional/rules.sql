-- One row per learned rule, with its description: the open-class rules, then the closed-class ones.
with learned as (
    select 'DO' as kind, * from open_rules
    union all
    select 'DC' as kind, * from closed_rules
),

named as (
    select *, case category when 'N' then 'nominal' else 'verbal' end as category_name
    from learned
)

select
    kind,
    context,
    category as tag,
    support::double as support,
    score,
    case
        when kind = 'DC'
            then format(
                '{0}:{1}  before a {2} word, a closed-class word that can be {0} is {0}',
                context, category, category_name
            )
        when context = 'V' then format('V:{}  after a verb, an open-class word is {}', category, category_name)
        else format('{0}:{1}  after "{0}", an open-class word is {2}', context, category, category_name)
    end as description
from named
order by kind desc, support desc, context asc
