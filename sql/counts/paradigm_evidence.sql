-- One row per word and paradigm rule with evidence for it: the tokens of the related forms that the rule asks about.
-- A path may undo one inflection of the word, and may then apply another.
with bases as (
    select paths.rule, paths.apply, inflected.form as word, inflected.base
    from paths
    inner join inflected on paths.undo = inflected.inflection
),

relatives as (
    select rule, word, base as relative
    from bases
    where apply = ''
    union
    select bases.rule, bases.word, inflected.form as relative
    from bases
    inner join inflected on bases.base = inflected.base and bases.apply = inflected.inflection
    union
    select paths.rule, inflected.base as word, inflected.form as relative
    from paths
    inner join inflected on paths.undo = '' and paths.apply = inflected.inflection
)

select relatives.rule, own.id, sum(other.lower)::bigint as tokens
from relatives
inner join words as own on relatives.word = own.word
inner join words as other on relatives.relative = other.word
where own.id != other.id
group by all
