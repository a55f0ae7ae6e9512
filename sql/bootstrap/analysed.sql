-- One row per word that splits into a stem of B and a non-empty affix of F. The most diverse affix wins.
select pairs.item, pairs.context as stem, pairs.element as affix
from pairs
inner join functional on pairs.element = functional.element
where pairs.element != '' and pairs.context in (select context from justified)
qualify row_number() over (partition by pairs.item order by functional.rank) = 1
