-- One row per match of a pattern. Its items stand between spaces; each is a tag, a word, or * for any token.
create macro matches(pattern, corpus := null, model := null) as table
with written_items as (
    select with_letters(spelling(item), corpus, model) as item, step
    from (select unnest(pattern_items(pattern)) as item, unnest(range(len(pattern_items(pattern)))) as step)
),

-- The forms that spell one of the pattern's words. Spelling is slow, so it is done to the vocabulary and not the tokens.
words as materialized (
    select distinct c.form, c.spelling
    from (select w.form, with_letters(spelling(w.form), corpus, model) as spelling from (select form from word_counts) as w) as c
    where lower(c.spelling) in (select lower(item) from written_items)
),

-- An item that looks like CQL, a wildcard or a tag, and is no tag and no word of the corpus, is a mistake.
strangers as (
    select item
    from written_items
    where regexp_full_match(item, '[A-Z][A-Z$]+|[\["].+|.*\w[*?].*|[*?]\w.*') and not list_contains(tags_of(model), item)
    except
    select words.spelling
    from words
),

items as (
    select item, step
    from written_items
    where not exists (
        from strangers
        where error(
            '"' || strangers.item || '" is no tag, and no word here. The tags are: ' || array_to_string(tags_of(model), ' ')
            || '. For CQL and wildcards, use corpusdb search.'
        )
    )
),

-- Two scans, since a test on one column runs as the file is read, and a test on two runs on every token.
candidates as (
    select t.corpus, t.model, t.doc_id, t.sentence, t.position, t.form, t.tag, words.spelling
    from tagged as t
    inner join words on t.form = words.form
    where (corpus is null or t.corpus = a_corpus(corpus)) and (model is null or t.model = a_model(model))
    union all
    select t.corpus, t.model, t.doc_id, t.sentence, t.position, t.form, t.tag, null as spelling
    from tagged as t
    anti join words on t.form = words.form
    where (corpus is null or t.corpus = a_corpus(corpus)) and (model is null or t.model = a_model(model))
        and (list_contains(pattern_items(pattern), '*') or list_contains(pattern_items(pattern), t.tag))
),

fitting as (
    select c.corpus, c.model, c.doc_id, c.sentence, c.position - items.step as first, items.step, c.form, c.tag
    from candidates as c
    inner join items on items.item in ('*', c.tag, c.spelling, lower(c.spelling))
),

whole as (
    select f.corpus, f.model, f.doc_id, f.sentence, f.first
    from fitting as f
    group by f.corpus, f.model, f.doc_id, f.sentence, f.first
    having count(*) = len(pattern_items(pattern))
)

select
    f.corpus, f.model, f.doc_id, f.sentence, f.first::integer as position, count(*)::integer as length,
    string_agg(f.form, ' ' order by f.step) as match,
    string_agg(f.tag, ' ' order by f.step) as tags,
    list(f.form order by f.step) as forms
from fitting as f
semi join whole as w
    on f.corpus = w.corpus and f.model = w.model and f.doc_id = w.doc_id and f.sentence = w.sentence and f.first = w.first
group by f.corpus, f.model, f.doc_id, f.sentence, f.first
