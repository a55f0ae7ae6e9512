-- One row per pair of words among the commonest. Ties fall by the pair's number, scrambled to favour no word.
select pair, n
from pair_counts
where pair >= 0
order by n desc, pair * 7919 % 1000003 asc, pair asc
limit $limit
