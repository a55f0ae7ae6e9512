-- One row per word and tag that the analyser gave it. Every tag keeps a word, however rare.
with totals as (
    select word, tag, sum(n) as n
    from shard_readings
    group by word, tag
)
select word, tag
from totals
qualify dense_rank() over (order by n desc, word asc) <= $limit
    or row_number() over (partition by tag order by n desc, word asc) = 1
order by word, tag
