-- One row per rule, by the tokens that it decided. In an auto model, several rules may be behind one tag.
create macro top_rules(corpus := null, model := null) as table
with firings as (
    select t.model, t.rule, count(*) as tokens
    from tagged as t
    where t.rule is not null and is_chosen(t.corpus, t.model, corpora_of(corpus), models_of(model))
    group by t.model, t.rule
    union all
    select p.model, p.rule, sum(p.n)::bigint
    from rule_pairs(corpora_of(corpus), models_of(model), null) as p
    group by p.model, p.rule
)
select r.rule, f.tokens, r.support, r.description, r.model
from rules as r
left join firings as f on r.model = f.model and r.rule = f.rule
where model is null or r.model = a_model(model)
order by f.tokens desc nulls last, r.model asc, r.rule asc
