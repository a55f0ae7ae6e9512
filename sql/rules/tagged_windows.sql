-- One row per token and model whose rules have conditions. The first branch names the columns, and each further one
-- is neighbours.sql over some files.
create macro tagged_windows() as table
select
    '' as corpus, '' as model, 0::bigint as doc_id, 0::bigint as sentence, 0 as position, '' as form, '' as tag,
    0::ubigint as own, 0::ubigint as before, 0::ubigint as after
where false
$further_branches