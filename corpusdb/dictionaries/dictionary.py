"""Dictionaries of forms: each has one lemma for each form, and no tags. They come from the package simplemma."""

import importlib.util
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import CorpusdbError
from corpusdb.native.arrays import Array

NO_ENTRIES = pl.DataFrame(schema={"form": pl.String, "lemma": pl.String})
_SLOTS_PER_FORM = 4  # so about one known word in five shares its slot, and one unknown word in forty finds it shared
# What a slot may hold in place of an entry's row.
_EMPTY = -1
_SHARED = -2


class Dictionary:
    """Looks words up by binary search, which spares a hash table of millions of forms.

    `entries` has the columns form and lemma, and is sorted by form. `with_index` is for a caller that will ask about
    many words. It adds a row's number for each hash, which leaves to the search only the words whose hash several
    entries share, at the cost of one pass over the entries now.
    """

    def __init__(self, entries: pl.DataFrame, with_index: bool = False) -> None:
        self.entries = entries
        self._slot_count = _SLOTS_PER_FORM * len(entries) + 1
        self._index: Array | None = None
        if with_index:
            slots = self._slots(entries["form"])
            rows = np.arange(len(entries), dtype=np.int32)
            self._index = np.full(self._slot_count, _EMPTY, np.int32)
            self._index[slots] = rows
            self._index[slots[self._index[slots] != rows]] = _SHARED

    @classmethod
    def of(cls, code: str) -> "Dictionary":
        """The dictionary of a language; an empty one if simplemma lacks it."""
        return cls(dictionary(code))

    def __len__(self) -> int:
        return len(self.entries)

    def lemmas(self, words: pl.Series) -> pl.Series:
        """Each word's lemma, or null."""
        rows = self._rows(words)
        return self.entries["lemma"].gather(pl.Series(pa.array(rows, mask=rows == _EMPTY)))

    def has(self, words: pl.Series) -> pl.Series:
        return pl.Series("lemma", self._rows(words) != _EMPTY)

    def _rows(self, words: pl.Series) -> Array:
        """Each word's row among the entries, or _EMPTY."""
        if self.entries.is_empty() or words.is_empty():
            return np.full(len(words), _EMPTY, np.int32)
        forms = self.entries["form"]
        rows = np.full(len(words), _SHARED, np.int32) if self._index is None else self._index[self._slots(words)]
        searched = np.flatnonzero(rows == _SHARED)
        if len(searched):
            rows[searched] = forms.search_sorted(words.gather(searched).fill_null("")).to_numpy().clip(0, len(self) - 1)
        possible = np.flatnonzero(rows != _EMPTY)
        is_other_word = forms.gather(rows[possible]).ne_missing(words.gather(possible)).to_numpy()
        rows[possible[is_other_word]] = _EMPTY
        return rows

    def _slots(self, words: pl.Series) -> Array:
        return (words.hash() % self._slot_count).to_numpy().view(np.int64)


def first_of_each_row(values: pl.Series, rows: Array, length: int) -> pl.Series:
    """Spread values over `length` rows: each row gets the first value that belongs to it, or null.

    `rows` says where each value belongs, and is sorted. The values a, b, c with the rows 0, 2, 2 give a, null, b.
    """
    chosen = np.full(length, _EMPTY, np.int32)
    first_values = np.flatnonzero(np.diff(rows, prepend=-1))
    chosen[rows[first_values]] = first_values
    return values.gather(pl.Series(pa.array(chosen, mask=chosen == _EMPTY)))


def capitalised(words: pl.Series) -> pl.Series:
    """The words with a capital first, as a dictionary lists names. The other letters stay as they are."""
    return words.str.head(1).str.to_uppercase() + words.str.slice(1)


def has_dictionary(code: str) -> bool:
    return code.isalpha() and _path(code).is_file()


@lru_cache(maxsize=1)
def dictionary(code: str) -> pl.DataFrame:
    """A language's entries: one row per form, in order, with its lemma. Empty for a language that simplemma lacks."""
    if not has_dictionary(code):
        return NO_ENTRIES
    from corpusdb.dictionaries import simplemma_files  # it imports Numba, which is slow

    return simplemma_files.read_entries(_path(code))


def _path(code: str) -> Path:
    package = importlib.util.find_spec("simplemma")
    if not package or not package.origin:
        raise CorpusdbError("the package simplemma is missing. Install corpusdb again.")
    return Path(package.origin).parent / "strategies" / "dictionaries" / "data" / f"{code}.plzma"
