-- One row per alphabetic word: its two diversities, and how many of its tokens stand before another word or have a
-- capital in mid-sentence. Also how many follow a word of F, a modal, one of the $common_words commonest words, and the
-- one word that it follows most.
with diversities as (
    select element as word, count(*) filter (where n >= $min_count) as types, sum(n)::bigint as before_word
    from bigrams
    group by element
),

common as (
    select word
    from words
    where regexp_full_match(word, '[\p{L}\p{M}]+')
    order by id
    limit $common_words
),

followers as (
    select
        bigrams.context as word,
        sum(bigrams.n) filter (first_order.word is not null)::bigint as after_functional,
        sum(bigrams.n) filter (first_order.is_modal)::bigint as after_modal,
        sum(bigrams.n) filter (common.word is not null)::bigint as after_common,
        max(bigrams.n)::bigint as after_one_word
    from bigrams
    left join first_order on bigrams.element = first_order.word
    left join common on bigrams.element = common.word
    group by bigrams.context
)

select
    words.word,
    words.n as "tokenC",
    coalesce(diversities.types, 0) as "typeC",
    coalesce(followers.after_functional, 0) as after_functional,
    coalesce(followers.after_modal, 0) as after_modal,
    coalesce(followers.after_common, 0) as after_common,
    coalesce(followers.after_one_word, 0) as after_one_word,
    coalesce(diversities.before_word, 0) as before_word,
    words.capital_middle
from words
left join diversities on words.word = diversities.word
left join followers on words.word = followers.word
where words.id < $max_words and regexp_full_match(words.word, '[\p{L}\p{M}]+')
order by words.id
