-- One row per phrase that fits a pattern such as 'ADJ NOUN', with its count and its words' mutual information.
create macro collocations(pattern, corpus := null, model := null) as table
with phrases as (
    select m.model, lower(spelling(m.match)) as phrase, count(*) as n
    from matches(pattern, corpus := corpus, model := model) as m
    group by all
),

words as (
    select p.model, p.phrase, p.n, unnest(string_split(p.phrase, ' ')) as word, generate_subscripts(string_split(p.phrase, ' '), 1) as step
    from phrases as p
),

shares as (
    select
        w.model, w.phrase, w.n,
        sum(w.n) over (partition by w.model, w.step) as total,
        sum(w.n) over (partition by w.model, w.step, w.word) as with_word
    from words as w
)

select s.phrase, s.n, round(log2(s.n / max(s.total)) - sum(log2(s.with_word / s.total)), 3) as pmi, s.model
from shares as s
group by s.model, s.phrase, s.n
order by s.n desc, s.phrase asc
