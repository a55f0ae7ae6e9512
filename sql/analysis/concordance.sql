-- One row per match of a word, or of a pattern such as 'the ADJ NOUN', with the words on either side.
create macro concordance(pattern, width := 5, corpus := null, model := null) as table
select
    coalesce(string_agg(t.form, ' ' order by t.position) filter (where t.position < m.position), '') as before,
    m.match,
    coalesce(string_agg(t.form, ' ' order by t.position) filter (where t.position >= m.position + m.length), '') as after,
    m.tags, m.corpus, m.model, m.doc_id, m.sentence, m.position
from matches(pattern, corpus := corpus, model := model) as m
inner join tokens as t on m.corpus = t.corpus and m.doc_id = t.doc_id and m.sentence = t.sentence
where t.position >= m.position - width and t.position < m.position + m.length + width
group by m.corpus, m.model, m.doc_id, m.sentence, m.position, m.length, m.match, m.tags
order by m.corpus, m.model, m.doc_id, m.sentence, m.position
