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

shares as (
    select w.word, w.tag, w.n, round(1e6 * w.n / sum(w.n) over (partition by w.model), 2) as per_million, w.model
    from words as w
)

select s.*
from shares as s
where tag is null or s.tag in (tag, upper(tag))
order by s.n desc, s.word asc, s.tag asc
