"""Choosing the sentences that the encoder reads, since it is far too slow for all.

The tenth example of a word teaches less than the first of another. So sentences are chosen in rounds, and in each the
best are those with the most to teach for their length: words that are common in the text, and as yet seldom chosen.
"""

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences

ROUNDS = 50
SENTENCE_COST = 8  # in tokens, added to each length, so that headings and lists do not crowd out prose


def covering(text: Sentences, tokens: int) -> Array:
    """The numbers of sentences with about so many tokens in all, in the text's order."""
    if len(text) <= tokens:
        return np.arange(len(text.lengths))
    words = text.word_ids()
    counts = np.bincount(words)
    is_chosen = np.zeros(len(text.lengths), bool)
    for number in range(1, ROUNDS + 1):
        chosen_words = words[np.repeat(is_chosen, text.lengths)]
        lacking = tokens * number // ROUNDS - len(chosen_words)
        if lacking <= 0:
            continue
        taught = np.bincount(chosen_words, minlength=len(counts))
        worth = np.sqrt(counts) / (1 + taught) ** 2
        scores = np.add.reduceat(worth[words], text.sentence_offsets[:-1]) / (text.lengths + SENTENCE_COST)
        ranked = np.argsort(np.where(is_chosen, np.inf, -scores), kind="stable")
        enough = np.searchsorted(np.cumsum(text.lengths[ranked]), lacking) + 1
        is_chosen[ranked[:enough]] = True
    return np.flatnonzero(is_chosen)
