-- One row per token of some files, with the keys of its word and of the two beside it; see word_key.
-- The files hold whole sentences in order. So no sorting is needed, and the rows stream through.
select
    t.*,
    if(t.position > 1, lag(t.own) over (), edge_key($model)) as before,
    if(lead(t.position) over () > 1, lead(t.own) over (), edge_key($model)) as after
from (
    select s.doc_id, s.sentence, s.position, s.form, s.tag, word_key($corpus, $model, s.form, s.tag) as own
    from $files as s
) as t
