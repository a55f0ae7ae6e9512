-- One row per alphabetic word: its two diversities; how many of its tokens follow a word of F, follow a modal, and
-- stand before another word; and how many have a capital in mid-sentence.
with diversities as (
    select element as word, count(*) filter (where n >= $min_count) as types, sum(n)::bigint as before_word
    from bigrams
    group by element
),

followers as (
    select
        bigrams.context as word,
        sum(bigrams.n)::bigint as after_functional,
        sum(bigrams.n * first_order.is_modal::integer)::bigint as after_modal
    from bigrams
    inner join first_order on bigrams.element = first_order.word
    group by bigrams.context
)

select
    words.word,
    words.n as "tokenC",
    coalesce(diversities.types, 0) as "typeC",
    coalesce(followers.after_functional, 0) as after_functional,
    coalesce(followers.after_modal, 0) as after_modal,
    coalesce(diversities.before_word, 0) as before_word,
    words.capital_middle
from words
left join diversities on words.word = diversities.word
left join followers on words.word = followers.word
where words.id < $max_words and regexp_full_match(words.word, '[\p{L}\p{M}]+')
order by words.id
