-- F: one row per element among the $size most diverse with respect to B, leaving out R.
-- An item (a word that the pair spells) that is analysed already supports only the elements of the last F.
with diversities as (
    select pairs.element, (case when $by_type then count(*) else sum(pairs.n) end)::bigint as diversity
    from pairs
    where
        pairs.context in (select context from justified)
        and pairs.element not in (select element from excluded)
        and (pairs.item not in (select item from analysed) or pairs.element in (select element from functional))
    group by pairs.element
)
select element, diversity, row_number() over (order by diversity desc, element asc)::integer as rank
from diversities
qualify rank <= $size and diversity >= $min_diversity
