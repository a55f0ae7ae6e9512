-- One row per token to which two models give different tags.
create macro disagreements(first_model, second_model, corpus := null) as table
select a.form, a.tag as first_tag, b.tag as second_tag, a.corpus, a.doc_id, a.sentence, a.position
from tagged as a
inner join tagged as b
    on a.corpus = b.corpus and a.doc_id = b.doc_id and a.sentence = b.sentence and a.position = b.position
where a.model = a_model(first_model) and b.model = a_model(second_model) and a.tag != b.tag and (corpus is null or a.corpus = a_corpus(corpus))
order by a.corpus, a.doc_id, a.sentence, a.position
