-- One row per word and tag that passes the filters, commonest word first, and its commonest tag first.
-- A closed lexicon has the words that take a closed-class tag more often than an open one, numerals aside.
with words as (
    select
        word,
        sum(n) as n,
        sum(n * (not is_open)::integer) > sum(n * is_open::integer) and not bool_or(is_number) as is_closed
    from gold_counts
    group by word
),

covering as (
    select word, n, is_closed
    from words
    qualify sum(n) over (order by n desc, word asc rows unbounded preceding) - n < $coverage * sum(n) over ()
)

select gold_counts.word, gold_counts.tag
from gold_counts
inner join covering on gold_counts.word = covering.word
where
    gold_counts.n >= $min_count
    and gold_counts.n >= $min_share * covering.n
    and (covering.is_closed or not $closed)
order by covering.n desc, gold_counts.word asc, gold_counts.n desc, gold_counts.tag asc
