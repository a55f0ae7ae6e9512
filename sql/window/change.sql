-- One row: the share of the corpus that the last iteration moved from one tag to another.
select sum(abs(n - so_far)) / 2 / sum(n) as moved
from effective_counts
