-- One row per word of an auto model, as in counted_words, and one for the edge of a sentence.
-- Its `traits` are those that rules about two words ask for. Words of one `kind` have the same tag and traits, so they
-- meet the same such rules. There are only some thousand kinds.
create macro word_kinds(corpora, models) as table
with asked as (
    select distinct c.model, unnest([c.own, c.other]) as trait
    from rule_conditions as c
    where c.side != 0
),

form_traits as materialized (
    select t.model, t.form, list(t.trait order by t.trait) as traits
    from traits as t
    semi join asked as a on t.model = a.model and t.trait = a.trait
    where list_contains(models, t.model)
    group by t.model, t.form
),

words as (
    from counted_words(corpora, with_conditions(models))
    union all by name
    select m.model, '' as spelling, edge_key(m.model) as own
    from (select unnest(with_conditions(models)) as model) as m
)

select w.*, f.traits, hash(w.model, w.tag, w.overrides, f.traits) as kind
from words as w
left join form_traits as f on w.model = f.model and w.spelling = f.form
