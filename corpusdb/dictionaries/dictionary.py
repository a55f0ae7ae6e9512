"""Dictionaries of forms: each has one lemma for each form, and no tags. They come from the package simplemma."""

import hashlib
import importlib.util
from collections.abc import Callable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.dictionaries import simplemma_files
from corpusdb.errors import CorpusdbError
from corpusdb.native import disk_cache, mapped_arrays
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.native.string_table import StringTable

NO_ENTRIES = pl.DataFrame(schema={"form": pl.String, "lemma": pl.String})
_NO_ROW = -1
_LAYOUT = 1  # of a cached file. Raise it if the arrays change, or the entries that a file gives.
_OPEN_DICTIONARIES = 16  # enough for a feed in every language that has a pack


class Dictionary:
    """A hash table of forms, with the lemma of each. One that is large is mapped from the cache folder."""

    def __init__(self, forms: StringTable, lemmas: StringTable, lemma_of_form: Array) -> None:
        self._forms = forms
        self._lemmas = lemmas
        self._lemma_of_form = lemma_of_form  # int32

    @classmethod
    def from_entries(cls, entries: pl.DataFrame) -> "Dictionary":
        """`entries` has the columns form and lemma. Of two with one form, the first counts."""
        entries = entries.drop_nulls()
        forms = StringTable(entries["form"])
        if forms.count < len(entries):
            entries = entries.unique("form", keep="first", maintain_order=True)
        lemmas = StringTable()
        lemma_of_form = lemmas.add(*utf8_buffers(entries["lemma"].to_arrow()))
        return cls(forms, lemmas, lemma_of_form)

    @classmethod
    def cached(cls, name: str, path: Path, read_entries: Callable[[], pl.DataFrame]) -> "Dictionary":
        """The dictionary in a file, which is decoded only if the cache has none for the same bytes."""
        if not path.is_file():
            return cls.from_entries(read_entries())  # which says what is wrong
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()

        def make() -> list[Any]:
            made = cls.from_entries(read_entries())
            return mapped_arrays.to_buffers([*made._forms.to_arrays(), *made._lemmas.to_arrays(), made._lemma_of_form])

        def parse(content: Any) -> "Dictionary":
            arrays = mapped_arrays.arrays_in(content)
            return cls(StringTable.from_arrays(*arrays[:3]), StringTable.from_arrays(*arrays[3:6]), arrays[6])

        return disk_cache.Entry("dictionaries", name, (checksum, _LAYOUT, StringTable.layout())).read(make, parse)

    @staticmethod
    @lru_cache(maxsize=_OPEN_DICTIONARIES)
    def of(code: str) -> "Dictionary":
        """The dictionary of a language; an empty one if simplemma lacks it."""
        if not has_dictionary(code):
            return Dictionary.from_entries(NO_ENTRIES)
        path = _path(code)
        return Dictionary.cached(code, path, lambda: simplemma_files.read_entries(path))

    def __reduce__(self) -> tuple[Any, ...]:
        return Dictionary.from_entries, (pl.DataFrame(self.to_arrow()),)  # far smaller than its hash table

    def __len__(self) -> int:
        return self._forms.count

    def lemmas(self, words: pl.Series) -> pl.Series:
        """Each word's lemma, or null."""
        if not len(self):
            return pl.repeat(None, len(words), dtype=pl.String, eager=True).rename("lemma")
        rows = self._forms.find(words, missing=_NO_ROW)
        lemmas = pa.array(self._lemma_of_form[rows], mask=rows == _NO_ROW)
        return pl.Series("lemma", self._lemmas.strings().take(lemmas))

    def has(self, words: pl.Series) -> pl.Series:
        return pl.Series("lemma", self._forms.find(words, missing=_NO_ROW) != _NO_ROW)

    def to_arrow(self) -> pa.Table:
        """One row per form, in order, with its lemma."""
        return pa.table({"form": self._forms.strings(), "lemma": self._lemmas.strings().take(self._lemma_of_form)})

    @cached_property
    def entries(self) -> pl.DataFrame:
        """The same as `to_arrow`. There may be millions, so the next two are much quicker."""
        return pl.DataFrame(self.to_arrow())

    def entries_at(self, rows: Array) -> pl.DataFrame:
        forms = self._forms.strings().take(rows)
        lemmas = self._lemmas.strings().take(self._lemma_of_form[rows])
        return pl.DataFrame(pa.table({"form": forms, "lemma": lemmas}))

    def entries_with(self, lemmas: pl.Series) -> pl.DataFrame:
        """The entries that have one of these lemmas."""
        is_wanted = np.zeros(self._lemmas.count + 1, bool)  # the last is for those that are not found
        is_wanted[self._lemmas.find(lemmas, missing=_NO_ROW)] = True
        return self.entries_at(np.flatnonzero(is_wanted[self._lemma_of_form]))


def first_of_each_row(values: pl.Series, rows: Array, length: int) -> pl.Series:
    """Spread values over `length` rows: each row gets the first value that belongs to it, or null.

    `rows` says where each value belongs, and is sorted. The values a, b, c with the rows 0, 2, 2 give a, null, b.
    """
    chosen = np.full(length, _NO_ROW, np.int32)
    first_values = np.flatnonzero(np.diff(rows, prepend=-1))
    chosen[rows[first_values]] = first_values
    return values.gather(pl.Series(pa.array(chosen, mask=chosen == _NO_ROW)))


def capitalised(words: pl.Series) -> pl.Series:
    """The words with a capital first, as a dictionary lists names. The other letters stay as they are."""
    word = pl.first()
    return words.to_frame().select_seq(word.str.head(1).str.to_uppercase() + word.str.slice(1)).to_series()


def has_dictionary(code: str) -> bool:
    return code.isalpha() and _path(code).is_file()


def _path(code: str) -> Path:
    package = importlib.util.find_spec("simplemma")
    if not package or not package.origin:
        raise CorpusdbError("the package simplemma is missing. Install corpusdb again.")
    return Path(package.origin).parent / "strategies" / "dictionaries" / "data" / f"{code}.plzma"
