-- One row per token to which two models give different tags. If their tag sets differ, their coarse tags must.
create macro disagreements(first_model, second_model, corpus := null) as table
with tag_pairs as (
    select
        a.tag as first_tag, b.tag as second_tag, a.coarse as first_coarse, b.coarse as second_coarse,
        a.tag_set = b.tag_set and a.tag_set != 'clusters' as is_one_kind,
        -- Two sets of no known kind are one if they share half of the first's tags.
        count(*) filter (a.tag = b.tag) over () / count(distinct a.tag) over () as shared,
        count(a.coarse || b.coarse) over () > 0 as has_equivalents
    from tag_equivalents as a
    cross join tag_equivalents as b
    where a.model = a_model(first_model) and b.model = a_model(second_model)
),

differing as (
    select p.first_tag, p.second_tag, p.first_coarse, p.second_coarse
    from tag_pairs as p
    where case
        when p.is_one_kind and p.shared >= 0.5 then p.first_tag != p.second_tag
        when p.has_equivalents then p.first_coarse is distinct from p.second_coarse
        else error(
            'the models "' || first_model || '" and "' || second_model || '" have different tag sets, and one has no '
            || 'equivalents in tag_equivalents. Tag a corpus both with that one and with a model of auto.'
        )
    end
)

select a.form, d.first_tag, d.second_tag, a.corpus, a.doc_id, a.sentence, a.position, d.first_coarse, d.second_coarse
from tagged as a
inner join tagged as b
    on a.corpus = b.corpus and a.doc_id = b.doc_id and a.sentence = b.sentence and a.position = b.position
inner join differing as d on a.tag = d.first_tag and b.tag = d.second_tag
where a.model = a_model(first_model) and b.model = a_model(second_model) and (corpus is null or a.corpus = a_corpus(corpus))
order by a.corpus, a.doc_id, a.sentence, a.position
