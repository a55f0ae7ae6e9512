-- One row per tag of one model. A tag's name says what it is, or else the default model's tags on its tokens do.
-- It has subqueries where CTEs would read better, since DuckDB 1.4 fails to find those in catalog.duckdb.
select
    names.tag,
    coalesce(names.upos, winners.upos) as upos,
    $coarse[list_position($upos, coalesce(names.upos, winners.upos))] as coarse,
    $tag_set as tag_set
from (select unnest($tags) as tag, nullif(unnest($named), '') as upos) as names
left join (
    select votes.tag, first(votes.upos order by votes.n desc, votes.upos asc) as upos
    from (select t.tag, t.upos, count(*) as n from ($tokens) as t group by t.tag, t.upos) as votes
    group by votes.tag
) as winners on names.tag = winners.tag
