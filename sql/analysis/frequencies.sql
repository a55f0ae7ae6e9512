-- One row per lower-cased word and tag, the commonest first.
create macro frequencies(tag := null, corpus := null, model := null) as table
with words as (
    select c.model, lower(with_letters(spelling(c.form), null, c.model)) as word, c.tag, sum(c.n)::bigint as n
    from word_counts as c
    where (corpus is null or c.corpus = a_corpus(corpus)) and (model is null or c.model = a_model(model))
    group by all
),

totals as (
    select w.model, sum(w.n)::double as tokens
    from words as w
    group by w.model
)

select w.word, w.tag, w.n, round(1e6 * w.n / totals.tokens, 2) as per_million, w.model
from words as w
inner join totals on w.model = totals.model
where tag is null or w.tag = known('tag', case when list_contains(tags_of(model), upper(tag)) then upper(tag) else tag end, tags_of(model))
order by w.n desc, w.word asc, w.tag asc
