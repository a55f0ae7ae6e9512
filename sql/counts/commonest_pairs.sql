-- One row per pair of words among the commonest. A tie is broken by a hash of the pair's number
-- (both constants are primes), so that it favours no word.
select pair, n
from pair_counts
where pair >= 0
order by n desc, pair * 7919 % 1000003 asc, pair asc
limit $limit
