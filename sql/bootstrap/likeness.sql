-- One row per word of F: the share of its tokens before a context that is typical of the first word of F.
with typical as (
    select bigrams.context
    from bigrams
    inner join functional on bigrams.element = functional.element and functional.rank = 1
    inner join words on bigrams.context = words.word
    where bigrams.n > $typical_share * words.n
)
select functional.element as word, sum(bigrams.n * (typical.context is not null)::integer) / sum(bigrams.n) as likeness
from functional
inner join bigrams on functional.element = bigrams.element
left join typical on bigrams.context = typical.context
group by functional.element, functional.rank
order by functional.rank
