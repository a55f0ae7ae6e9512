-- One row per model and rule: its tokens that gold tags can judge, and the errors among them.
-- A model is judged by its own tags if nearly all the gold ones are among them, and else by the coarse tags. If
-- there are no coarse tags to go by, half of the gold ones will do.
create macro rule_outcomes(corpus, model) as table
with decided as (
    from decided_tokens(with_gold(corpora_of(corpus)), models_of(model), null)
    union all by name
    -- An auto model of format 1 has no conditions, so its tokens count under no rule.
    select t.corpus, t.model, t.doc_id, t.sentence, t.position, t.tag
    from tagged as t
    anti join rule_conditions as c on t.model = c.model
    where t.rule is null and is_chosen(t.corpus, t.model, with_gold(corpora_of(corpus)), models_of(model))
),

outcomes as (
    select d.corpus, d.model, d.rule, d.tag, g.upos, g.xpos, g.lemma, count(*) as n
    from decided as d
    inner join tokens as g
        on d.corpus = g.corpus and d.doc_id = g.doc_id and d.sentence = g.sentence and d.position = g.position
    where coalesce(g.upos, g.xpos) is not null
    group by d.corpus, d.model, d.rule, d.tag, g.upos, g.xpos, g.lemma
),

-- The lines of each model's tag map that match each xpos tag.
map_lines as materialized (
    select x.model, x.xpos, m.lemma, m.tag, m.priority
    from (select distinct o.model, o.xpos from outcomes as o) as x
    inner join tag_maps as m on x.model = m.model and regexp_full_match(x.xpos, m.pattern)
),

gold_tags as (
    select o.*, [o.upos, coalesce(arg_min(m.tag, m.priority), o.xpos)] as gold
    from outcomes as o
    left join map_lines as m on o.model = m.model and o.xpos = m.xpos and (m.lemma is null or m.lemma = o.lemma)
    group by o.corpus, o.model, o.rule, o.tag, o.upos, o.xpos, o.lemma, o.n
),

-- As in tagsets/recognition.py, the names of a corpus's xpos tags count only if nearly all of them are known.
xpos_names as (
    select x.corpus, x.xpos, coalesce(any_value(p.upos), x.xpos) as upos
    from (select distinct o.corpus, o.xpos from outcomes as o where o.xpos is not null) as x
    left join (select unnest($penn_patterns) as pattern, unnest($penn_upos) as upos) as p
        on regexp_full_match(x.xpos, p.pattern)
    group by x.corpus, x.xpos
),

known_xpos as (
    select x.corpus, x.xpos, coarse_of(x.upos) as coarse, $also_right[list_position($vague_tags, x.xpos)] as also_right
    from xpos_names as x
    qualify avg((coarse is not null)::integer) over (partition by x.corpus) >= $min_known_share
),

paired as (
    select
        g.*,
        e.coarse != coalesce(coarse_of(g.upos), if(e.coarse = x.also_right, x.also_right, x.coarse)) as coarse_differs,
        e.tag_set not in ('clusters', 'induced') and list_has_any(g.gold, $tags[list_position($models, g.model)]) as is_shared
    from gold_tags as g
    inner join tag_equivalents as e on g.model = e.model and g.tag = e.tag
    left join known_xpos as x on g.corpus = x.corpus and g.xpos = x.xpos
    where model is null or e.model = model
),

verdicts as (
    select
        p.model, p.rule, p.n,
        sum(p.n * p.is_shared::integer) over in_corpus / sum(p.n) over in_corpus
        >= if(count(p.coarse_differs) over in_corpus > 0, 0.9, 0.5) as by_own_tags,
        if(by_own_tags, not list_contains(p.gold, p.tag), p.coarse_differs) as is_wrong
    from paired as p
    window in_corpus as (partition by p.corpus, p.model)
)

select
    v.model, v.rule, sum(v.n)::bigint as tokens, sum(v.n * v.is_wrong::integer)::bigint as errors,
    case
        when bool_and(v.by_own_tags) then 'own tags'
        when bool_or(v.by_own_tags) then 'both'  -- in different corpora
        else 'coarse tags'
    end as judged_by
from verdicts as v
where v.is_wrong is not null
group by v.model, v.rule
