-- One row per corpus, model, form and tag. It overrides if the word, in any letter case, has another tag more often.
create macro counted_words(corpora, models) as table
with spelled as (
    select
        c.model, c.tag, c.n,
        spelling(c.form) as spelling,
        word_key(c.corpus, c.model, c.form, c.tag) as own,
        word_key(c.corpus, c.model, lower(spelling), '') as word
    from word_counts as c
    where is_chosen(c.corpus, c.model, corpora, models)
),

totals as (
    select s.word, s.tag, sum(s.n)::bigint as n
    from spelled as s
    group by s.word, s.tag
),

commonest as (
    select t.word, max(t.n) as n
    from totals as t
    group by t.word
    having count(*) > 1
),

rarer as (
    select t.word, t.tag
    from totals as t
    inner join commonest as c on t.word = c.word and t.n < c.n
)

select s.model, s.spelling, s.tag, s.n, s.own, r.word is not null as overrides
from spelled as s
left join rarer as r on s.word = r.word and s.tag = r.tag
