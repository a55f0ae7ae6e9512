-- One row per lower-cased word and tag, the commonest first.
create macro frequencies(tag := null, corpus := null, model := null) as table
with forms as (
    select t.model, t.form, t.tag, count(*) as n
    from tagged as t
    where (corpus is null or t.corpus = corpus) and (model is null or t.model = model)
    group by t.model, t.form, t.tag
),

words as (
    select f.model, lower(f.form) as word, f.tag, sum(f.n)::bigint as n
    from forms as f
    group by f.model, lower(f.form), f.tag
),

totals as (
    select w.model, sum(w.n)::double as tokens
    from words as w
    group by w.model
)

select w.word, w.tag, w.n, round(1e6 * w.n / totals.tokens, 2) as per_million, w.model
from words as w
inner join totals on w.model = totals.model
where tag is null or w.tag in (tag, upper(tag))
order by w.n desc, w.word asc, w.tag asc
