-- One row per context and class under a window no wider than the counted one.
-- Each side is a number whose digits are classes, the nearest word lowest. $left and $right are how many sides
-- the narrower window can have, so a remainder drops the far digits.
select (left_side % $left) * $right + right_side % $right as context, centre, sum(n)::double as n
from window_counts
group by all
order by all
