"""The words that the user's lexicon confines to some tags."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.native.string_table import StringTable
from corpusdb.text.sentences import index_in

NOT_PINNED = 0  # the set of all tags


class Pins:
    """Gives each form a set of allowed tags. Many words share a set, so a form has only an index into `tag_sets`."""

    def __init__(self, pinned: pl.DataFrame, tags: pl.Series) -> None:
        """`pinned` has a row per word and tag."""
        words = pinned["word"].cast(pl.String)
        self._words = StringTable(words)
        is_allowed = np.zeros((self._words.count, len(tags)), bool)
        is_allowed[self._words.find(words), index_in(pinned["tag"].cast(pl.String), tags)] = True
        distinct_sets, set_of_word = np.unique(is_allowed, axis=0, return_inverse=True)
        self.tag_sets = np.concatenate([np.ones((1, len(tags)), bool), distinct_sets])  # [set, tag]
        self._set_of_word = np.append(set_of_word + 1, NOT_PINNED)  # a word that is not found has the code -1

    def sets_of(self, forms: pl.Series) -> Array:
        """Each form's index in `tag_sets`. An entry in lower case pins all spellings, and any other only its own."""
        if not self._words.count:
            return np.full(len(forms), NOT_PINNED, np.int32)
        as_written = self._words.find(forms)
        in_lower_case = self._words.find(forms.str.to_lowercase())
        return self._set_of_word[np.where(as_written >= 0, as_written, in_lower_case)]
