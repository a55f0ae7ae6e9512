-- One row per rule of an auto model and way to meet it, with the tokens that do.
-- For a rule about two words, `own` and `neighbour` are kinds (see word_kinds). For one about the word alone, the side
-- is 0 and both are its key. Steps are materialised so that the joins keep this order.
create macro rule_pairs(corpora, models, rule_number) as table
with words as materialized (
    from word_kinds(corpora, models)
),

conditions as materialized (
    from rule_conditions as c
    where list_contains(models, c.model) and (rule_number is null or c.rule = rule_number)
),

kinds as materialized (
    select
        w.kind, sum(w.n) as n,
        first(w.model) as model, first(w.tag) as tag, first(w.overrides) as overrides, first(w.traits) as traits
    from words as w
    group by w.kind
),

word_bigrams as (
    select t.own, t.after, count(*) as n
    from tagged_windows() as t
    where is_chosen(t.corpus, t.model, corpora, models)
    group by t.own, t.after
),

bigrams as materialized (
    select a.kind as first_kind, z.kind as second_kind, sum(b.n) as n
    from word_bigrams as b
    left join words as a on b.own = a.own
    left join words as z on b.after = z.own
    group by a.kind, z.kind
),

-- The tokens of a kind that follow no word start a sentence.
openings as (
    select edge.kind as first_kind, k.kind as second_kind, k.n - coalesce(sum(b.n), 0) as n
    from kinds as k
    inner join kinds as edge on k.model = edge.model and edge.tag is null
    left join bigrams as b on k.kind = b.second_kind
    group by edge.kind, k.kind, k.n
),

pairs as materialized (
    select p.*, k.tag, k.overrides, k.traits
    from (
        select b.first_kind as own, 1 as side, b.second_kind as neighbour, b.n from bigrams as b
        union all
        select b.second_kind, -1, b.first_kind, b.n from (from bigrams union all from openings) as b
    ) as p
    inner join kinds as k on p.own = k.kind
    where p.n > 0
),

triggers as materialized (
    select k.kind as neighbour, c.*
    from (select k.kind, k.model, unnest(k.traits) as trait from kinds as k) as k
    inner join conditions as c on k.model = c.model and k.trait = c.other
),

own_triggers as materialized (
    select t.form, c.*
    from traits as t
    inner join conditions as c on t.model = c.model and t.trait = c.own and c.side = 0
)

select t.model, t.rule, p.own, p.side, p.neighbour, p.n::bigint as n, p.overrides
from pairs as p
inner join triggers as t on p.neighbour = t.neighbour and p.side = t.side and p.tag = t.tag
where t.own is null or list_contains(p.traits, t.own)
union all
select t.model, t.rule, w.own, 0, w.own, w.n, w.overrides
from words as w
inner join own_triggers as t on w.model = t.model and w.spelling = t.form and w.tag = t.tag
