-- One row per word that needs tags: its base form and its inflection (null for a base form).
-- An irregular base wins, then the commonest attested one, then the word without its ending.
with open_words as (
    select id, word, n
    from words
    where
        word not in (select word from given where origin = 'closed class')
        and not regexp_matches(word, $number_or_symbol)
),

analyses as (
    select inflected.form, inflected.base, inflected.inflection
    from inflected
    left join open_words as bases on inflected.base = bases.word
    where
        inflected.is_irregular
        or (bases.n is not null and length(inflected.base) >= 3)
        or (inflected.is_plain and length(inflected.base) >= 3)
        or inflected.base in (select base from irregular)
    qualify row_number() over (
        partition by inflected.form
        order by inflected.is_irregular desc, bases.n desc nulls last, inflected.base asc, inflected.inflection asc
    ) = 1
),

irregular_bases as (
    select distinct base from irregular
)

select
    open_words.id,
    open_words.word,
    open_words.n,
    coalesce(irregular_bases.base, analyses.base, open_words.word) as base,
    case when irregular_bases.base is null then analyses.inflection end as inflection
from open_words
left join analyses on open_words.word = analyses.form
left join irregular_bases on open_words.word = irregular_bases.base
