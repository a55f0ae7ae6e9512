-- One row per token that a rule decided, in its sentence; the first few in corpus order.
create macro rule_examples(rule_number, corpus := null, model := null, examples := 20) as table
with hits as (
    select t.corpus, t.model, t.doc_id, t.sentence, t.position, t.form, t.tag
    from rule_tokens(corpus, model, rule_number) as t
    order by t.corpus, t.model, t.doc_id, t.sentence, t.position
    limit examples
)
select
    h.form, h.tag,
    string_agg(case when t.position = h.position then '[' || t.form || ']' else t.form end, ' ' order by t.position) as example,
    h.corpus, h.model, h.doc_id, h.sentence, h.position
from hits as h
inner join tokens as t on h.corpus = t.corpus and h.doc_id = t.doc_id and h.sentence = t.sentence
group by h.corpus, h.model, h.doc_id, h.sentence, h.position, h.form, h.tag
order by h.corpus, h.model, h.doc_id, h.sentence, h.position
