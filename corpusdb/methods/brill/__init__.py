"""Brill's unsupervised transformation rules, as Aone and Hausman (1996) apply them to Spanish.

Each word starts with all the tags of its ambiguity class. A rule such as `PREVTAG = DET : NOUN|VERB -> NOUN` reduces
a class to one tag in some context. The evidence for a rule comes from the words that have only one tag: if those that
follow a determiner are mostly nouns, then the ambiguous ones there probably are too.

- `rules` defines a rule, and reads the file in which people edit them.
- `annotator` gives each word its class (section 2.1), with the help of `pack_files`.
- `learner` learns the rules (section 2.2). It holds an `ambiguous_text`, scores the `candidates` for the next rule,
  and applies the best by `reduction`.
- `tagger` applies the rules to new text (section 2.3), with the loop in `kernel`.
"""
