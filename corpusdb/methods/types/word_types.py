"""What the sampler reads of the corpus: each word type's neighbours and features.

As all the tokens of a type share a tag, the counts of word bigrams say all that the model needs to know of them. So
a sweep takes time in proportion to the distinct bigrams, however many tokens there are.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.methods.common.counting import count_array
from corpusdb.native.arrays import Array, offsets_of

LEFT = 0  # the two sides of a word
RIGHT = 1


class Bigrams(NamedTuple):
    """Distinct pairs of adjacent words, by number."""

    left: Array
    right: Array
    counts: Array


class WordTypes(NamedTuple):
    """The words are numbered from 0, and one more after the last stands for the sentence's edge.

    Word w's neighbours on a side are `neighbours[side, offsets[side, w] : offsets[side, w + 1]]`.
    """

    offsets: Array  # int64 [side, word + 1]
    neighbours: Array  # int32 [side, bigram]
    counts: Array  # int64 [side, bigram]: how often that neighbour stands there
    totals: Array  # int64 [side, word]: their sum. The sides differ where rare bigrams were left out.
    features: Array  # int64 [word, feature]: its value, numbered across all the features. The edge has no row.
    value_counts: Array  # int64 [feature]: how many values it has

    @classmethod
    def of(cls, bigrams: Bigrams, features: Array) -> "WordTypes":
        """`features` is [word, feature], and numbers each column's values from 0."""
        word_count = len(features) + 1
        counts = bigrams.counts.astype(np.int64)
        left = _Side.of(word_count, words=bigrams.right, neighbours=bigrams.left, counts=counts)
        right = _Side.of(word_count, words=bigrams.left, neighbours=bigrams.right, counts=counts)
        value_counts = features.max(axis=0, initial=0).astype(np.int64) + 1
        first_values = offsets_of(value_counts)[:-1]
        return cls(
            offsets=np.stack([left.offsets, right.offsets]),
            neighbours=np.stack([left.neighbours, right.neighbours]),
            counts=np.stack([left.counts, right.counts]),
            totals=np.stack([left.totals, right.totals]),
            features=np.ascontiguousarray(features + first_values),
            value_counts=value_counts,
        )


class _Side(NamedTuple):
    """One side's part of the arrays of `WordTypes`."""

    offsets: Array
    neighbours: Array
    counts: Array
    totals: Array

    @classmethod
    def of(cls, word_count: int, *, words: Array, neighbours: Array, counts: Array) -> "_Side":
        order = np.argsort(words, kind="stable")
        return cls(
            offsets=np.searchsorted(words[order], np.arange(word_count + 1)),
            neighbours=neighbours[order].astype(np.int32),
            counts=counts[order],
            totals=count_array((word_count,), [words], counts),
        )
