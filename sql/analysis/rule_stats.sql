-- One row per rule of each model that has tagged the corpus: the tokens that it decides, their share of all, how many do not get their word's commonest tag, and the share that gold tags confirm.
create macro rule_stats(corpus := null, model := null) as table
with rule_words as (
    select t.rule, word_key(t.corpus, t.model, t.form, t.tag) as own, count(*) as n
    from tagged as t
    where t.rule is not null and is_chosen(t.corpus, t.model, corpora_of(corpus), models_of(model))
    group by t.rule, own
),

firings as (
    select w.model, r.rule, r.n, w.overrides
    from rule_words as r
    inner join counted_words(corpora_of(corpus), with_deciding_rules(models_of(model))) as w on r.own = w.own
    union all
    select p.model, p.rule, p.n, p.overrides
    from rule_pairs(corpora_of(corpus), models_of(model), null) as p
),

totals as (
    select f.model, f.rule, sum(f.n)::bigint as tokens, sum(f.n * f.overrides::integer)::bigint as overrides
    from firings as f
    group by f.model, f.rule
),

sizes as (
    -- An auto model of format 1 cannot tell what its rules do, so its counts stay null.
    select
        t.model, count(*) as tokens,
        if(len(with_deciding_rules([t.model]) || with_conditions([t.model])) > 0, 0, null) as no_tokens
    from tagged as t
    where is_chosen(t.corpus, t.model, corpora_of(corpus), models_of(model))
    group by t.model
)

select
    r.model, r.rule, r.description,
    coalesce(t.tokens, s.no_tokens) as tokens,
    coalesce(t.tokens, s.no_tokens) / s.tokens as coverage,
    coalesce(t.overrides, s.no_tokens) as overrides,
    1 - o.errors / o.tokens as precision,
    o.judged_by
from rules as r
left join sizes as s on r.model = s.model
left join totals as t on r.model = t.model and r.rule = t.rule
left join rule_outcomes(corpus, model) as o on r.model = o.model and r.rule = o.rule
where case
    when s.tokens is not null then true
    when r.model = a_model(model) then error(
        'the model "' || r.model || '" has tagged no tokens' || coalesce(' of "' || corpus || '"', '')
        || '. Run `corpusdb tag` first.'
    )
end
order by t.tokens desc nulls last, r.model asc, r.rule asc
