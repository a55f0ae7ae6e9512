-- One row per base form: the paper's seven features, as yes or no. In a context, 1 is a determiner and 2 a modal.
select
    base_forms.base,
    sum(contexts.n * (contexts.left_kind = 1)::integer) > $share * sum(contexts.n) as left_dt,
    sum(contexts.n * (contexts.left_kind = 2)::integer) > $share * sum(contexts.n) as left_md,
    bool_or(base_forms.inflection is null) as mid_bare,
    coalesce(sum(contexts.n) filter (where base_forms.inflection = $past), 0) > $share * sum(contexts.n) as mid_past,
    coalesce(sum(contexts.n) filter (where base_forms.inflection = $progressive), 0)
    > $share * sum(contexts.n) as mid_progressive,
    sum(contexts.n * (contexts.right_kind = 1)::integer) > $share * sum(contexts.n) as right_dt,
    sum(contexts.n * (contexts.right_kind = 2)::integer) > $share * sum(contexts.n) as right_md
from base_forms
inner join functional_contexts as contexts on base_forms.id = contexts.id
group by base_forms.base
order by base_forms.base
