-- One row per tag of one model. A tag's name says what it is, or else the default model's tags on its tokens do.
with names as (
    select unnest($tags) as tag, nullif(unnest($named), '') as upos
),

votes as (
    select t.tag, t.upos, count(*) as n
    from ($tokens) as t
    group by t.tag, t.upos
),

winners as (
    select v.tag, first(v.upos order by v.n desc, v.upos asc) as upos
    from votes as v
    group by v.tag
)

select
    n.tag,
    coalesce(n.upos, w.upos) as upos,
    $coarse[list_position($upos, coalesce(n.upos, w.upos))] as coarse,
    $tag_set as tag_set
from names as n
left join winners as w on n.tag = w.tag
