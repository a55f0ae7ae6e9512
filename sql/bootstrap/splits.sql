-- One row per way to cut one of the commonest words into a stem and an affix, which may be empty.
select
    case when $prefixes then left(words.word, cuts.size) else right(words.word, cuts.size) end as element,
    substr(words.word, case when $prefixes then cuts.size + 1 else 1 end, length(words.word) - cuts.size) as context,
    words.word as item,
    words.n
from words
cross join range($longest + 1) as cuts (size)
where words.id < $words and regexp_full_match(words.word, '[\p{L}\p{M}]+') and length(words.word) - cuts.size >= $stem
    -- Words rhyme by chance far more often than they start alike, so a prefix must leave a commoner word,
    -- and a single letter a longer one.
    and (not $prefixes or cuts.size = 0 or exists (
        from words as bases
        where bases.word = substr(words.word, cuts.size + 1) and bases.n > words.n
            and (cuts.size > 1 or length(bases.word) >= $stem + 2)
    ))
