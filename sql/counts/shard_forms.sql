-- One row per form of one shard: its tokens, and how many of them stand mid-sentence (place 0).
with counts as (
    select id, count(*) as n, count(*) filter (where place = 0) as middle
    from tokens
    group by id
)
select shard_forms.form, shard_forms.word, counts.n, counts.middle
from counts
inner join shard_forms on counts.id = shard_forms.id
