-- One row per token and rule behind it: rule_tokens, for lists of corpora and models.
create macro decided_tokens(corpora, models, rule_number) as table
with words as materialized (
    select w.own, w.kind from word_kinds(corpora, models) as w
),

-- Only a token with the tag of some rule can count, which spares most of the work for a single rule.
windows as (
    from tagged_windows() as t
    where
        is_chosen(t.corpus, t.model, corpora, models)
        and t.tag in (select c.tag from rule_conditions as c where rule_number is null or c.rule = rule_number)
),

sides as materialized (
    select
        t.form, t.tag, t.corpus, t.model, t.doc_id, t.sentence, t.position,
        unnest([-1, 0, 1]) as side,
        unnest([own.kind, t.own, own.kind]) as own,
        unnest([before.kind, t.own, after.kind]) as neighbour
    from windows as t
    left join words as before on t.before = before.own
    left join words as own on t.own = own.own
    left join words as after on t.after = after.own
)

select t.rule, t.form, t.tag, t.corpus, t.model, t.doc_id, t.sentence, t.position
from tagged as t
where is_chosen(t.corpus, t.model, corpora, with_deciding_rules(models)) and (rule_number is null or t.rule = rule_number)
union all
select p.rule, s.form, s.tag, s.corpus, s.model, s.doc_id, s.sentence, s.position
from sides as s
inner join rule_pairs(corpora, models, rule_number) as p on s.own = p.own and s.side = p.side and s.neighbour = p.neighbour
