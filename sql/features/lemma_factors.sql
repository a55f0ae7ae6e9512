-- One row per lemma and value of a feature, such as a gender, that fits the words which agree with the lemma less well
-- than another value does. Its weight is the ratio of the two likelihoods, in coarse steps.
with both_ways as (
    select dependant as own, head as partner, compared from links
    union all
    select head as own, dependant as partner, compared from links
),

partners as (
    select own.tag, own.lemma, own.kind, partner.kind as partner_kind, both_ways.compared, count(*) as n
    from both_ways
    inner join pairs as own on both_ways.own = own.pair
    inner join pairs as partner on both_ways.partner = partner.pair
    where own.tag in (select lexical.tag from lexical)
    group by all
),

-- How much of the partner's weight agrees with each of the word's own readings.
by_reading as (
    select
        k.tag, k.kind, k.partner_kind, k.compared, own.state, own.weight,
        coalesce(sum(partner.weight) filter (where own.own & partner.excluded & k.compared = 0), 0) as fit
    from (select distinct tag, kind, partner_kind, compared from partners) as k
    inner join readings as own on k.kind = own.kind
    inner join readings as partner on k.partner_kind = partner.kind
    group by all
),

by_value as (
    select r.kind, r.partner_kind, r.compared, v.feature, v.value, sum(r.weight * r.fit) / sum(r.weight) as fit
    from by_reading as r
    inner join state_values as v on r.state = v.state
    inner join lexical on r.tag = lexical.tag and v.feature = lexical.feature
    group by all
),

-- As logarithms beside the best value's, so that a value which a form cannot have needs no row.
relative as (
    select
        kind, partner_kind, compared, feature, value,
        ln((fit + 1e-9) / (max(fit) over link + 1e-9) + $mismatch) - ln(1 + $mismatch) as log_fit
    from by_value
    window link as (partition by kind, partner_kind, compared, feature)
),

by_lemma as (
    select p.tag, p.lemma, r.feature, r.value, sum(p.n * r.log_fit) / sum(p.n) * least(sum(p.n), $max_evidence) as log_fit
    from partners as p
    inner join relative as r on p.kind = r.kind and p.partner_kind = r.partner_kind and p.compared = r.compared
    group by all
),

stepped as (
    select
        tag, lemma, feature, value,
        least(round((max(log_fit) over (partition by tag, lemma, feature) - log_fit) / ln($step)), $max_steps) as steps
    from by_lemma
)

select tag, lemma, feature, value, pow($step, -steps) as weight
from stepped
where steps > 0
order by tag, lemma, feature, value
