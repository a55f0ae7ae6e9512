-- One row per pair of adjacent alphabetic words. The first is the element, and the second its context.
select first_words.word as element, second_words.word as context, pair_counts.n
from pair_counts
inner join words as first_words on pair_counts.pair // $max_words = first_words.id
inner join words as second_words on pair_counts.pair % $max_words = second_words.id
where pair_counts.pair >= 0
