-- Equation 11. One row per context and tag: each window's count is shared equally among its class's tags.
select narrowed.context, class_tags.tag, sum(narrowed.n / class_tags.size) as n
from narrowed
inner join class_tags on narrowed.centre = class_tags.class
group by all
order by all
