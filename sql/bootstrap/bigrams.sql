-- One row per pair of adjacent alphabetic words. The first is the element, and the second its context.
select firsts.word as element, seconds.word as context, pair_counts.n
from pair_counts
inner join words as firsts on pair_counts.pair // $size = firsts.id
inner join words as seconds on pair_counts.pair % $size = seconds.id
where pair_counts.pair >= 0
