-- One row per tag and value of a column of documents, such as 'source' or one of your own.
create macro tag_distribution(column_name, corpus := null, model := null) as table
with labelled as (
    select d.corpus, d.doc_id, columns('(?i)^' || regexp_escape(column_name) || '$') as label
    from documents as d
),

counts as (
    select t.corpus, t.model, t.doc_id, t.tag, count(*) as n
    from tagged as t
    where (corpus is null or t.corpus = a_corpus(corpus)) and (model is null or t.model = a_model(model))
    group by t.corpus, t.model, t.doc_id, t.tag
)

select
    l.label as value, c.tag, sum(c.n)::bigint as n,
    round(sum(c.n) / sum(sum(c.n)) over (partition by c.model, l.label), 4) as share, c.model
from counts as c
inner join labelled as l on c.corpus = l.corpus and c.doc_id = l.doc_id
group by c.model, l.label, c.tag
order by c.model asc, l.label asc, sum(c.n) desc, c.tag asc
