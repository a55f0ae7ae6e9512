-- One row per form among the commonest of the corpus: its tokens, and how many of them stand mid-sentence.
select form, sum(n)::bigint as n, sum(middle)::bigint as middle
from shard_forms
group by form
order by n desc, form asc
limit $limit
