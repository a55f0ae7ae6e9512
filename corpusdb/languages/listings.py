"""A pack's lists of words and patterns with their readings: `closed.tsv`, `open.tsv`, `capitals.tsv`, `suffixes.tsv`.

A word's readings are a weight for each of the pack's states.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, checked_pattern, words_in
from corpusdb.languages.states import States
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import index_in

ANY_WORD = "."  # the pattern that ends a listing which must cover every word
_COLUMNS = "readings words"


class PatternEntry(NamedTuple):
    pattern: str
    readings: Array


@dataclass
class Listing:
    """Readings for single words, and for patterns. A word's own entry counts first, and else its first match."""

    state_count: int
    words: dict[str, Array] = field(default_factory=dict)
    patterns: list[PatternEntry] = field(default_factory=list)

    @property
    def fallback(self) -> Array:
        """The readings of any other word, in a listing that ends with `ANY_WORD`."""
        return self.patterns[-1].readings

    def names(self, words: pl.Series) -> Array:
        """Which words have an entry of their own."""
        return words.is_in(list(self.words)).to_numpy()

    def look_up(self, words: pl.Series) -> tuple[Array, Array]:
        """Which words the listing covers, and their readings as [word, state]; zeros for the others."""
        entries = index_in(words, pl.Series(list(self.words), dtype=pl.String))
        unnamed = np.flatnonzero(entries < 0)
        matches = first_match(words.gather(unnamed), [entry.pattern for entry in self.patterns])
        entries[unnamed] = np.where(matches < 0, -1, len(self.words) + matches)

        of_patterns = [entry.readings for entry in self.patterns]
        readings = np.array([*self.words.values(), *of_patterns, np.zeros(self.state_count)], np.float32)
        return entries >= 0, readings[entries]

    def guess(self, words: pl.Series) -> Array:
        """Every word's readings as [word, state], from a listing that ends with `ANY_WORD`."""
        is_covered, readings = self.look_up(words)
        readings[~is_covered] = self.fallback
        return readings


def read_listing(pack: Pack, name: str, states: States) -> Listing:
    """One of the pack's listings, with each entry's readings scaled to add up to 1."""
    listing = Listing(len(states))
    first_rows: dict[str, Row] = {}
    for row in pack.rows(name, _COLUMNS):
        readings, text = row.fields
        weights = states.readings(row, readings)
        shares = weights / weights.sum()
        if re.fullmatch(r"/\S+/", text):
            listing.patterns.append(PatternEntry(checked_pattern(row, text), shares))
            continue
        for word in words_in(text):
            first = first_rows.setdefault(word, row)
            if first.path != row.path:
                continue  # a pack's own line overrides the one that it inherits
            if first is not row:
                raise row.error(f'"{word}" is on line {first.line} too. Give all its readings on one line.')
            listing.words[word] = shares
    return listing


def check_covers_any_word(pack: Pack, name: str, listing: Listing) -> None:
    if listing.patterns and listing.patterns[-1].pattern == ANY_WORD:
        return
    rows = pack.rows(name, _COLUMNS)
    last = rows[-1] if rows else Row(pack.folder / name, 1, [])
    raise last.error("the last line must give the readings of any other word, with the pattern /./.")


def first_match(words: pl.Series, patterns: list[str]) -> Array:
    """For each word, the index of the first pattern that it matches, or -1.

    One pass with several patterns costs what a pass with one does. So this is a binary search: the words that match
    any pattern of the first half go on with that half, and the others with the second.
    """
    found = np.full(len(words), -1, np.int32)
    no_match = len(patterns)  # searched for like one more pattern, after the last

    def search(rows: Array, candidates: pl.Series, first: int, end: int) -> None:
        if not len(rows) or first == no_match:
            return
        if end - first == 1:
            found[rows] = first
            return
        middle = (first + end) // 2
        first_half = "|".join(f"(?:{pattern})" for pattern in patterns[first:middle])
        matches = candidates.str.contains(first_half)
        search(rows[matches.to_numpy()], candidates.filter(matches), first=first, end=middle)
        search(rows[~matches.to_numpy()], candidates.filter(~matches), first=middle, end=end)

    search(np.arange(len(words)), words, first=0, end=no_match + 1)
    return found
