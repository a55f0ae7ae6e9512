"""Zhao and Marcus (2009): a tagger that is told only the closed-class words, and learns the rest from raw text.

Its central idea is that most ambiguity is between a *nominal* and a *verbal* reading, and that the function word
before a word tells them apart: "the walk", but "they walk". So a rule predicts one of these two *categories*.

- `words` has the paper's tags and categories (section 2), and looks tokens up in the lexicon.
- `knowledge` is what the method is told about the language.
- `acquisition` finds the tags of the open-class words (section 3).
- `learner` learns the rules (section 5): the paper's model LO for open-class words, and LC for closed-class ones.
- `disambiguation` applies a rule to a word (section 6): its models DO and DC. `tagger` does so for a text.
"""
