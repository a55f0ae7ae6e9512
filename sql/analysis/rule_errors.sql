-- One row per rule that chose against the gold tags, by its errors. Gold tags go through the model's tag map.
create macro rule_errors(corpus := null, model := null) as table
with outcomes as (
    select t.model, t.rule, t.tag, g.upos, g.xpos, g.lemma, count(*) as n
    from (
        from rule_tokens(corpus, model)
        union all by name
        select u.corpus, u.model, u.doc_id, u.sentence, u.position, u.tag
        from tagged as u
        anti join rule_conditions as c on u.model = c.model
        where u.rule is null
    ) as t
    inner join tokens as g
        on t.corpus = g.corpus and t.doc_id = g.doc_id and t.sentence = g.sentence and t.position = g.position
    where coalesce(g.upos, g.xpos) is not null and (corpus is null or t.corpus = a_corpus(corpus)) and (model is null or t.model = a_model(model))
    group by t.model, t.rule, t.tag, g.upos, g.xpos, g.lemma
),

judged as (
    select o.model, o.rule, o.n, not list_contains([o.upos, coalesce(arg_min(m.tag, m.priority), o.xpos)], o.tag) as is_wrong
    from outcomes as o
    left join tag_maps as m
        on o.model = m.model and regexp_full_match(o.xpos, m.pattern) and (m.lemma is null or m.lemma = o.lemma)
    group by o.model, o.rule, o.tag, o.upos, o.xpos, o.lemma, o.n
)

select
    j.rule, sum(j.n * j.is_wrong::integer)::bigint as errors, sum(j.n)::bigint as tokens,
    round(errors / tokens, 4) as error_rate, r.description, j.model
from judged as j
left join rules as r on j.model = r.model and j.rule = r.rule
group by j.model, j.rule, r.description
having errors > 0
order by errors desc, j.model asc, j.rule asc
