"""A bigram hidden Markov model: the baseline of Sánchez-Villamil, Forcada and Carrasco (2004), section 2.

The hidden states are the tags. What the model observes is not the words but their ambiguity classes, so it has only
two small tables of probabilities:

- transitions, P(tag | the tag before), where one more state stands for the sentence's edge (equation 3);
- emissions, P(ambiguity class | tag) (equation 4).

This is the shortest method, and the one to copy for a new one. `options` declares what `corpusdb train hmm` takes,
`learner` turns text into tables, and `tagger` turns those tables into tags. Storage, parallel work and the commands
need nothing more from a method than its name in `methods.NAMES`.
"""
