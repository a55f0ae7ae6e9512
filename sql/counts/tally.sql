-- One row per combination of values among one shard's tokens.
select *, count(*) as n
from tokens
group by all
