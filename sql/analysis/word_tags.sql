-- One row per tag that a word gets, in any letter case.
create macro word_tags(word, corpus := null, model := null) as table
select t.tag, count(*) as n, round(count(*) / sum(count(*)) over (partition by t.model), 4) as share, t.model
from tagged as t
where lower(t.form) = lower(word) and (corpus is null or t.corpus = corpus) and (model is null or t.model = model)
group by t.model, t.tag
order by t.model asc, n desc, t.tag asc
