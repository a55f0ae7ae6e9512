-- One row per tag that a word gets, in any letter case.
create macro word_tags(word, corpus := null, model := null) as table
select c.tag, sum(c.n)::bigint as n, round(sum(c.n) / sum(sum(c.n)) over (partition by c.model), 4) as share, c.model
from word_counts as c
where lower(with_letters(spelling(c.form), null, c.model)) = lower(with_letters(spelling(word), null, c.model))
    and (corpus is null or c.corpus = a_corpus(corpus)) and (model is null or c.model = a_model(model))
group by c.model, c.tag
order by c.model asc, sum(c.n) desc, c.tag asc
