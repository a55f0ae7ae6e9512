-- One row per alphabetic word, the commonest first. A name is one that mostly has a capital in mid-sentence.
select word, n, capital_middle > lower as is_name
from words
where id < $max_words and regexp_full_match(word, '[\p{L}\p{M}]+')
order by id
