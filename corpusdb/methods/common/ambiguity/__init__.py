"""Ambiguity classes, from which `window`, `hmm` and `brill` start.

A word's ambiguity class is the set of tags that it may take. It is written as those tags, sorted and joined by
spaces: "book" has the class "NOUN VERB", and "the" has the class "DET". A tagger then only chooses within the class.

- `lookup` gives each token its class.
- `sources` builds that look-up for training: from a lexicon file, an analyser's readings or the language pack.
- `rewriting` finds the class of an inflected form from its root.
- `encoding` turns classes into the numbers and arrays that kernels read.
"""
