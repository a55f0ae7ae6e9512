-- One row per token and rule behind its tag. For auto, that is each rule whose condition holds and whose tag won.
create macro rule_tokens(corpus := null, model := null, rule_number := null) as table
with chosen as not materialized (
    select t.corpus, t.model, t.doc_id, t.sentence, t.position, t.form, t.tag, t.rule
    from tagged as t
    where (corpus is null or t.corpus = a_corpus(corpus)) and (model is null or t.model = a_model(model))
),

conditions as (
    select c.*
    from rule_conditions as c
    where rule_number is null or c.rule = rule_number
),

sides as (
    select
        w.* exclude (rule, neighbours),
        unnest([-1, 0, 1]) as side,
        unnest(w.neighbours) as neighbour
    from (
        select t.*, [lag(t.spelling, 1, '') over in_sentence, t.spelling, lead(t.spelling, 1, '') over in_sentence] as neighbours
        from (select *, spelling(form) as spelling from chosen) as t
        semi join conditions as c on t.model = c.model
        window in_sentence as (partition by t.corpus, t.model, t.doc_id, t.sentence order by t.position)
    ) as w
),

triggers as (
    select c.model, c.rule, c.tag, c.side, r.form, case when c.side != 0 then c.own end as own
    from conditions as c
    inner join traits as r on c.model = r.model and coalesce(c.other, c.own) = r.trait
),

groups as (
    select r.model, r.form, r.trait
    from traits as r
    where starts_with(r.trait, 'group=')
),

grouped as (
    select s.*, g.trait as own
    from sides as s
    left join groups as g on s.model = g.model and s.spelling = g.form
)

select t.rule, t.form, t.tag, t.corpus, t.model, t.doc_id, t.sentence, t.position
from chosen as t
where t.rule is not null and (rule_number is null or t.rule = rule_number)
union all
select r.rule, s.form, s.tag, s.corpus, s.model, s.doc_id, s.sentence, s.position
from grouped as s
inner join triggers as r
    on s.model = r.model and s.side = r.side and s.tag = r.tag and s.neighbour = r.form
where r.own is null or r.own = s.own
