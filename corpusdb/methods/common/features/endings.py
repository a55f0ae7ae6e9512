"""Finding, for many words at once, the longest of some endings that each has."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from corpusdb.languages.features.notation import WORD_START
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.native.string_table import StringTable


class Endings:
    """Some endings, which may be whole words. A word's longest tells which of them all it has: see `tails_of`."""

    def __init__(self, endings: Iterable[str]) -> None:
        self.texts = sorted({"", *endings})  # every word has the first
        whole = [number for number, text in enumerate(self.texts) if text.startswith(WORD_START)]
        self._words = StringTable(
            pl.Series([self.texts[number].removeprefix(WORD_START) for number in whole], dtype=str)
        )
        self._number_of_word = np.array([*whole, 0], np.int32)  # a word that is not found has the code -1
        self._endings = StringTable(pl.Series(self.texts))
        self._sizes = sorted({len(text) for text in self.texts if text and not text.startswith(WORD_START)})

    def __len__(self) -> int:
        return len(self.texts)

    def longest(self, words: pl.Series) -> Array:
        """For each word, the index of its longest ending in `texts`."""
        letters = utf8_buffers(words.to_arrow())
        found = np.zeros(len(words), np.int32)
        for size in self._sizes:
            numbers = self._endings.find_affixes(letters, size)
            found = np.where(numbers < 0, found, numbers)
        as_whole = self._number_of_word[self._words.find(words)]
        return np.where(as_whole > 0, as_whole, found)


def tails_of(ending: str) -> list[str]:
    """The endings of an ending, from the longest to the empty one."""
    return [ending[start:] for start in range(len(ending) + 1)]
