-- One row per acquired word and tag (section 3.2): the cluster of its base form and its ending give its tags,
-- and a verb that is seen after a determiner (left_kind 1) can also be a noun.
with after_determiner as (
    select id
    from functional_contexts
    group by id
    having sum(n * (left_kind = 1)::integer) > $share * sum(n)
),

morphed as (
    select
        base_forms.id,
        base_forms.word,
        case when clusters.verbal then 'verbal cluster' else 'nominal cluster' end as origin,
        case
            when not clusters.verbal and ends_with(base_forms.word, $adverb) then ['RB']
            when not clusters.verbal then ['NN']
            when base_forms.inflection = $past then ['VB', 'VBN']
            when base_forms.inflection = $progressive then ['VBG']
            when base_forms.id in (select id from after_determiner) then ['VB', 'NN']
            else ['VB']
        end as tags
    from base_forms
    inner join clusters on base_forms.base = clusters.base
    where base_forms.word not in (select word from given)
)

select word, tag, origin
from (select id, word, unnest(tags) as tag, origin from morphed) as entries
order by id, tag
