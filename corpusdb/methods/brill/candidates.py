"""Counting and scoring the candidates for the next rule (section 2.2, steps 1 to 5).

The rule that reduces a class to its tag Y in the context C has the score

    incontext(Y, C) - max of freq(Y) / freq(Z) × incontext(Z, C), over the class's other tags Z

where freq(Y) counts the tokens whose only tag is Y, and incontext(Y, C) those of them that stand in C.

Polars does the counting, of the whole text at first. After that, a rule changes few tokens, so only they and their
neighbours are counted again. The totals are kept in arrays, which one kernel scans for the best score: a query for
that, run once for each rule, would take most of the training's time.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.brill.ambiguous_text import AmbiguousText
from corpusdb.methods.brill.rules import Rule
from corpusdb.methods.common.ambiguity.encoding import ClassTags
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

_NONE = -1


class ScoredRule(NamedTuple):
    """A rule with its evidence at the time when it was learned. One that came from a file has none."""

    rule: Rule
    score: float | None = None
    support: int | None = None  # incontext(Y, C)


class ValueCounts(NamedTuple):
    """The distinct values of an array, in no particular order, and how often each occurs."""

    values: Array
    counts: Array  # int32

    @classmethod
    def of(cls, values: Array) -> "ValueCounts":
        counted = pl.Series("value", values).value_counts(name="n")
        return cls(counted["value"].to_numpy(), counted["n"].to_numpy().astype(np.int32))


class _Totals(NamedTuple):
    """A candidate is a condition, with any of its class's tags as the outcome."""

    classes: Array  # int64 [candidate]
    context_rows: Array  # int64 [candidate]: its context's row in `incontext`
    matches: Array  # int64 [candidate]: the ambiguous tokens that its rule would change
    incontext: Array  # int32 [context row, tag]
    freq: Array  # int64 [tag]


class Candidates:
    """The counts behind every possible rule. Call `remove` before some tokens change, and `add` afterwards.

    A candidate counts only while it would change a token, so every learned rule removes some ambiguity. That is why
    the endless loop of the paper's step 6 cannot happen, whatever the two freedoms are.
    """

    def __init__(self, text: AmbiguousText, freedom: int, l_tagfreedom: int) -> None:
        """A neighbour gives evidence if it has at most `freedom` tags, and fires a rule if at most `l_tagfreedom`."""
        self.text = text
        self.freedom = freedom
        self.l_tagfreedom = l_tagfreedom

        # Rules only take tags away, so the conditions that hold now, with any freedom, are all that will ever hold.
        possible = text.matches(text.ambiguous(text.all_tokens()), freedom=len(text.tags))
        self._conditions = pl.Series(possible.conditions).unique().sort().to_numpy()
        classes, contexts = text.split(self._conditions)
        # `incontext` has a row for each context that a candidate has, and a last one that gathers all the others.
        needed_contexts, context_rows = np.unique(contexts, return_inverse=True)
        self._row_of_context = np.full(text.context_count, len(needed_contexts))
        self._row_of_context[needed_contexts] = np.arange(len(needed_contexts))

        self._totals = _Totals(
            classes=classes,
            context_rows=context_rows,
            matches=np.zeros(len(self._conditions), np.int64),
            incontext=np.zeros((len(needed_contexts) + 1, len(text.tags)), np.int32),
            freq=np.zeros(len(text.tags), np.int64),
        )
        self.add(text.all_tokens())

    def add(self, tokens: Array) -> None:
        """Count these tokens, as they and their neighbours now are."""
        self._count(tokens, sign=1)

    def remove(self, tokens: Array) -> None:
        """Take back what `add` counted for these tokens."""
        self._count(tokens, sign=-1)

    def _count(self, tokens: Array, sign: int) -> None:
        text = self.text
        unambiguous = text.unambiguous(tokens)

        freq = ValueCounts.of(text.class_of_token[unambiguous])
        self._totals.freq[freq.values] += sign * freq.counts

        incontext = ValueCounts.of(text.matches(unambiguous, self.freedom).conditions)
        tags, contexts = text.split(incontext.values)  # the class of an unambiguous token is its tag
        self._totals.incontext[self._row_of_context[contexts], tags] += sign * incontext.counts

        matches = ValueCounts.of(text.matches(text.ambiguous(tokens), self.l_tagfreedom).conditions)
        candidates = np.searchsorted(self._conditions, matches.values)
        self._totals.matches[candidates] += sign * matches.counts

    def best(self) -> ScoredRule | None:
        """The rule with the highest score, or None if no score is positive."""
        candidate, tag, score = _highest_score(self._totals, self.text.class_tags)
        if candidate == _NONE:
            return None
        rule = self.text.rule_of(int(self._conditions[candidate]), tag)
        support = self._totals.incontext[self._totals.context_rows[candidate], tag]
        return ScoredRule(rule, score, int(support))


@kernel()
def _highest_score(totals: _Totals, class_tags: ClassTags) -> tuple[int, int, float]:
    """Step 5: the candidate, its tag and its score. On a tie, the first candidate and its first tag win.

    The plain reference is `learn` in tests/methods/brill/test_against_paper.py.
    """
    classes, context_rows, matches, incontext, freq = totals
    offsets, tags = class_tags
    best_candidate = _NONE
    best_tag = _NONE
    best_score = 0.0
    for candidate in range(len(matches)):
        if matches[candidate] == 0:
            continue
        row = context_rows[candidate]
        members = range(offsets[classes[candidate]], offsets[classes[candidate] + 1])
        for member in members:
            y = tags[member]
            if incontext[row, y] <= best_score:  # a score is at most this, so most candidates end here
                continue
            strongest_rival = 0.0
            for other_member in members:
                z = tags[other_member]
                if z != y and freq[z] > 0:
                    strongest_rival = max(strongest_rival, freq[y] / freq[z] * incontext[row, z])
            score = incontext[row, y] - strongest_rival
            if score > best_score:
                best_candidate = candidate
                best_tag = y
                best_score = score
    return best_candidate, best_tag, best_score
