-- One row per way to read a word as an inflected form: its base, which need not occur, and the inflection.
with endings as (
    select words.word, right(words.word, lengths.size) as ending, lengths.size
    from words
    cross join (select distinct length(form_ending) as size from inflection_rules) as lengths
    where length(words.word) > lengths.size
),

regular as (
    select
        left(endings.word, length(endings.word) - endings.size) || rules.base_ending as base,
        endings.word as form,
        rules.inflection,
        rules.base_ending = '' as is_plain
    from endings
    inner join inflection_rules as rules on endings.ending = rules.form_ending
)

select base, form, inflection, bool_or(is_plain) as is_plain, false as is_irregular
from regular
where length(base) >= 2
group by base, form, inflection
union all
select base, form, inflection, false as is_plain, true as is_irregular
from irregular
where form in (select word from words)
