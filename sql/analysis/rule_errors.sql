-- One row per rule that chose against the gold tags, by its errors. It judges as rule_stats does.
create macro rule_errors(corpus := null, model := null) as table
select o.rule, o.errors, o.tokens, round(o.errors / o.tokens, 4) as error_rate, r.description, o.model
from rule_outcomes(corpus, model) as o
left join rules as r on o.model = r.model and o.rule = r.rule
where o.errors > 0
order by o.errors desc, o.model asc, o.rule asc
