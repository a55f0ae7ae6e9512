-- R: one row per word that stands next to F too often to be first-order itself.
-- A side's `rate` is the share of the word's tokens there, as a multiple of F's own share of the corpus.
with coverage as (
    select sum(n) / $tokens as share
    from words
    where word in (select element from functional)
),

sides as (
    select context as element, 'after' as side, sum(n) as n
    from bigrams
    where element in (select element from functional)
    group by context
    union all
    select element, 'before' as side, sum(n) as n
    from bigrams
    where context in (select element from functional)
    group by element
)

select sides.element, sides.side, sides.n / words.n / coverage.share as rate
from sides
inner join words on sides.element = words.word
cross join coverage
where sides.n > 1 and rate > $rate
