"""Dictionaries of forms: each has one lemma for each form, and no tags. They come from the package simplemma."""

import importlib.util
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl

from corpusdb.errors import CorpusdbError
from corpusdb.native.arrays import Array

NO_ENTRIES = pl.DataFrame(schema={"form": pl.String, "lemma": pl.String})
_FILTER_SLOTS_PER_FORM = 12  # so the filter lets about one unknown word in 12 through


class Dictionary:
    """Looks words up by binary search, which spares a hash table of millions of forms.

    `entries` has the columns form and lemma, and is sorted by form. `with_filter` is for a caller that will ask about
    many words that are not there. It adds a Bloom filter with one hash, which turns most of those away with no search,
    at the cost of one pass over the entries now.
    """

    def __init__(self, entries: pl.DataFrame, with_filter: bool = False) -> None:
        self.entries = entries
        self._filter_size = _FILTER_SLOTS_PER_FORM * len(entries) + 1
        self._filter: Array | None = None
        if with_filter:
            self._filter = np.zeros(self._filter_size, bool)
            self._filter[self._filter_slots(entries["form"])] = True

    @classmethod
    def of(cls, code: str) -> "Dictionary":
        """The dictionary of a language; an empty one if simplemma lacks it."""
        return cls(dictionary(code))

    def __len__(self) -> int:
        return len(self.entries)

    def lemmas(self, words: pl.Series) -> pl.Series:
        """Each word's lemma, or null."""
        if self._filter is None:
            return self._search(words)
        possible = np.flatnonzero(self._filter[self._filter_slots(words)])
        return first_of_each_row(self._search(words.gather(possible)), rows=possible, length=len(words))

    def has(self, words: pl.Series) -> pl.Series:
        return self.lemmas(words).is_not_null()

    def _filter_slots(self, words: pl.Series) -> Array:
        return (words.hash() % self._filter_size).to_numpy()

    def _search(self, words: pl.Series) -> pl.Series:
        if self.entries.is_empty() or words.is_empty():
            return pl.repeat(None, len(words), dtype=pl.String, eager=True).rename("lemma")
        positions = self.entries["form"].search_sorted(words.fill_null(""))
        nearest = self.entries[positions.clip(0, len(self) - 1)]
        return nearest.select(pl.when(pl.col("form") == words).then("lemma")).to_series()


def first_of_each_row(values: pl.Series, rows: Array, length: int) -> pl.Series:
    """Spread values over `length` rows: each row gets the first value that belongs to it, or null.

    `rows` says where each value belongs, and is sorted. The values a, b, c with the rows 0, 2, 2 give a, null, b.
    """
    null = len(values)  # where one is added below
    chosen = np.full(length, null)
    first_values = np.flatnonzero(np.diff(rows, prepend=-1))
    chosen[rows[first_values]] = first_values
    return values.extend_constant(None, 1).gather(chosen)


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
