"""The annotations `features` and `fine_tag`, which are chosen after the tags and the lemmas.

1. Each distinct pair of form and tag gets its readings, from the paradigms and from what its lemma allows
   (`readings.py`). Words with the same readings, which the rules cannot tell apart either, are one kind (`kinds.py`).
2. A kernel finds the rules that hold at each token, and chooses the readings that suit them best (`kernel.py`).

`annotator.py` does both for a shard. `learning/` makes the model's tables.
"""
