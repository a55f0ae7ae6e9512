-- One row per way to split one of the commonest words (the item) into an affix, which may be empty, and a stem.
select
    case when $prefixes then left(words.word, affix.size) else right(words.word, affix.size) end as element,
    substr(words.word, case when $prefixes then affix.size + 1 else 1 end, length(words.word) - affix.size) as context,
    words.word as item,
    words.n
from words
cross join range($max_affix + 1) as affix (size)
where
    words.id < $max_words
    and regexp_full_match(words.word, '[\p{L}\p{M}]+')
    and length(words.word) - affix.size >= $min_stem
    -- Words rhyme by chance far more often than they start alike, so a prefix must leave a commoner word,
    -- and a single letter a longer one.
    and (not $prefixes or affix.size = 0 or exists (
        from words as bases
        where bases.word = substr(words.word, affix.size + 1) and bases.n > words.n
            and (affix.size > 1 or length(bases.word) >= $min_stem + 2)
    ))
