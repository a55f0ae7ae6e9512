-- One row per combination of values in the whole corpus.
select * exclude (n), sum(n)::bigint as n
from shard_tallies
group by all
