"""Zhao and Marcus (2011): find function words and affixes in raw text, and then tag with no language pack at all.

Functional elements are told by their *diversity*: "the" stands before very many different words, and "-ed" after very
many different stems. One algorithm finds both kinds. The words that it finds are the *first-order* function words,
such as determiners and modals, which go straight before a content word.

- `algorithm` is the paper's Algorithm 1 (section 2.2).
- `findings` runs it for endings, prefixes and words.
- `analyser` splits words with those affixes (section 3.1), and `spelling` traces them to their bases.
- `closed_class` ranks the function words (section 3.2).
- `knowledge` turns those findings into what the method `functional` needs to be told (section 3.3).
- `learner` then trains that method, and `tagger` is its tagger.
"""
