"""The type-level tagger of Lee, Haghighi and Barzilay (2010): word classes from raw text alone.

It is a hidden Markov model in which all the tokens of a word *type* have the same tag (section 3). The variant `1tw`
is just that. `prior` also learns how many types each tag tends to have, and `feats` how they are spelt (section 3.1).
`extended` is ours, and differs from `feats` mainly in how it searches. The tags are numbered clusters.

- `spelling` says which type a token belongs to, and what features a type has.
- `word_types` holds what the sampler reads of the corpus.
- `sampler` draws each type's tag in turn (section 4), and `chain` runs it from a random start.
- `learner` keeps the best chain's tags, and `tagger` looks them up.
"""
