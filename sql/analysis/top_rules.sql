-- One row per rule, by the tokens that it decided. An auto model adds many weights instead, so its rules go by rank.
create macro top_rules(corpus := null, model := null) as table
with firings as (
    select t.model, t.rule, count(*) as tokens
    from tagged as t
    where (corpus is null or t.corpus = corpus) and (model is null or t.model = model)
    group by t.model, t.rule
)
select r.rule, f.tokens, r.support, r.description, r.model
from rules as r
left join firings as f on r.model = f.model and r.rule = f.rule
where model is null or r.model = model
order by f.tokens desc nulls last, r.model asc, r.rule asc
