-- One row per phrase that fits a pattern such as 'ADJ NOUN', with its count and its words' mutual information.
create macro collocations(pattern, corpus := null, model := null) as table
with written as (
    select m.model, m.forms, count(*) as n
    from matches(pattern, corpus := corpus, model := model) as m
    group by all
),

-- As lists, since a form such as 10 000 may hold a space.
phrases as (
    select
        w.model,
        list_transform(w.forms, lambda form: lower(with_letters(spelling(form), null, w.model))) as phrase,
        sum(w.n)::bigint as n
    from written as w
    group by all
),

words as (
    select p.model, p.phrase, p.n, unnest(p.phrase) as word, generate_subscripts(p.phrase, 1) as step
    from phrases as p
),

shares as (
    select
        w.model, w.phrase, w.n,
        sum(w.n) over (partition by w.model, w.step) as total,
        sum(w.n) over (partition by w.model, w.step, w.word) as with_word
    from words as w
)

select
    array_to_string(s.phrase, ' ') as phrase, s.n,
    round(log2(s.n / max(s.total)) - sum(log2(s.with_word / s.total)), 3) as pmi, s.model
from shares as s
group by s.model, s.phrase, s.n
order by s.n desc, array_to_string(s.phrase, ' ') asc
