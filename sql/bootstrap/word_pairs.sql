-- One row per pair that counts as seen. In a huge corpus every pair occurs by accident, hence $min_count.
select element, context, '' as item, n
from bigrams
where n >= $min_count
