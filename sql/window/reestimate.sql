-- Equation 10. One row per context and tag: each window's count is shared in proportion to the counts so far.
with candidates as (
    select narrowed.context, narrowed.centre, narrowed.n, class_tags.tag, effective_counts.n as so_far
    from narrowed
    inner join class_tags on narrowed.centre = class_tags.class
    inner join effective_counts on narrowed.context = effective_counts.context and class_tags.tag = effective_counts.tag
),

totals as (
    select context, centre, sum(so_far) as total
    from candidates
    group by all
)

select
    candidates.context,
    candidates.tag,
    sum(candidates.n * candidates.so_far / totals.total) as n,
    any_value(candidates.so_far) as so_far
from candidates
inner join totals on candidates.context = totals.context and candidates.centre = totals.centre
group by all
order by all
