"""What a dictionary of forms says about a word's part of speech: the rules of a pack's `dictionary.tsv`."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from corpusdb.languages.morphology import changes_in
from corpusdb.languages.pack import Row, checked_pattern
from corpusdb.native.arrays import Array

_CLAUSE = re.compile(r"(NOT )?(?:(LEMMA |FAMILY )?(/\S+/)|(BASE|KNOWN)|(HAS|FROM|LISTED) (.+)|([a-z_]+))")
CAPITALISED = "CAPITALISED "


@dataclass(frozen=True)
class Test:
    kind: str  # WORD, LEMMA, FAMILY, BASE, KNOWN, HAS, FROM, LISTED, or ALL for a named condition
    is_negated: bool
    pattern: str = ""
    changes: tuple[tuple[str, str], ...] = ()
    words: tuple[str, ...] = ()
    parts: tuple["Test", ...] = ()


@dataclass
class DictionaryRule:
    weights: Array  # the readings that it adds; or with a factor, the states that it scales
    condition: Test
    factor: float | None
    is_for_capitals: bool


def condition_of(row: Row, text: str, named: dict[str, Test], listed: Callable[[list[str]], tuple[str, ...]]) -> Test:
    """`listed` gives the words that the pack lists with some of these states."""
    tests = []
    for clause in " ".join(text.split()).split(" AND "):
        found = _CLAUSE.fullmatch(clause)
        if not found or (found[7] and found[7] not in named):
            raise row.error(f'"{clause}" is no test. Write it like: /ed$/ AND NOT BASE AND FAMILY /ing$/ AND HAS ed>s')
        if found[3]:
            tests.append(Test((found[2] or "WORD").strip(), bool(found[1]), checked_pattern(row, found[3])))
        elif found[5] == "LISTED":
            tests.append(Test("LISTED", bool(found[1]), words=listed(found[6].split())))
        elif found[7]:
            tests.append(Test("ALL", bool(found[1]), parts=named[found[7]].parts))
        else:
            tests.append(Test(found[4] or found[5], bool(found[1]), changes=tuple(changes_in(row, found[6] or ""))))
    return Test("ALL", False, parts=tuple(tests))


def looked_up(dictionary: pl.DataFrame, words: pl.Series) -> pl.Series:
    """Each word's lemma, or null. The dictionary is sorted, which spares a hash table of millions of forms."""
    if dictionary.is_empty() or words.is_empty():
        return pl.repeat(None, len(words), dtype=pl.String, eager=True).rename("lemma")
    near = dictionary[dictionary["form"].search_sorted(words.fill_null("")).clip(0, len(dictionary) - 1)]
    return near.select(pl.when(pl.col("form") == words).then("lemma")).to_series()


def changed(words: pl.Series, old: str, new: str) -> pl.Series:
    """With the ending replaced; null for a word that lacks it, or has nothing before it."""
    fits = words.str.ends_with(old) & (words != old)
    return pl.select(pl.when(fits).then(words.str.strip_suffix(old) + new)).to_series()


def titled(words: pl.Series) -> pl.Series:
    return words.str.head(1).str.to_uppercase() + words.str.slice(1)


class Judge:
    """Tests some words against a dictionary."""

    def __init__(self, dictionary: pl.DataFrame, words: pl.Series) -> None:
        self.dictionary, self.words, self.lemmas = dictionary, words, looked_up(dictionary, words)
        self._known: dict[Test, Array] = {}

    @cached_property
    def relatives(self) -> pl.DataFrame:
        return self.dictionary.filter(pl.col("lemma").is_in(self.lemmas.drop_nulls().unique().implode()))

    def holds(self, test: Test) -> Array:
        if test not in self._known:
            self._known[test] = self._holds(test) ^ test.is_negated
        return self._known[test]

    def _holds(self, test: Test) -> Array:
        if test.kind == "ALL":
            return np.all([self.holds(part) for part in test.parts], axis=0)
        if test.kind in ("HAS", "FROM"):
            found = np.zeros(len(self.words), bool)
            for old, new in test.changes:
                others = changed(self.words, old, new)
                rows, others = others.is_not_null().arg_true().to_numpy(), others.drop_nulls()
                lemmas = looked_up(self.dictionary, others)
                found[rows] |= (lemmas.is_not_null() if test.kind == "HAS" else lemmas.eq_missing(others)).to_numpy()
            return found
        if test.kind == "FAMILY":
            lemmas = self.relatives.filter(pl.col("form").str.contains(test.pattern))["lemma"]
            result = self.lemmas.is_in(lemmas.unique().implode())
        elif test.kind == "LISTED":
            result = self.lemmas.is_in(list(test.words))
        elif test.pattern:
            result = (self.lemmas if test.kind == "LEMMA" else self.words).str.contains(test.pattern)
        else:
            result = self.lemmas == self.words if test.kind == "BASE" else self.lemmas.is_not_null()
        return result.fill_null(False).to_numpy()
