"""What the student knows about a form. Each feature is declared once, in `FEATURES`.

A feature gives a form a string as its value, or null. "Walking" has the word "walking", the shape "Xx" and the suffix3
"ing". The student reads each feature at some offsets from the word that it tags, with other weights at each offset.
No feature looks at two words, which is what lets the tagger fold them (see `kernel.py`).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.auto.vocabulary import WORD_QUOTE, Vocabulary
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.native.string_table import StringTable
from corpusdb.text.casing import cases
from corpusdb.text.sentences import EDGE

REACH = 2  # words on each side
WINDOW = tuple(range(-REACH, REACH + 1))
ADJACENT = (-1, 0, 1)
OWN = (0,)

GROUP = "group"  # the feature that has weights only in pairs; see `layout.py`
OTHER = "<other>"  # stands for any group that has no weights
CASE_MARKS = ("", " (capitalised)", " (in capitals)", "")  # added to some values, for each of `casing.cases`
AT_EDGE = {"class": EDGE, GROUP: EDGE}  # the values beyond either end of a sentence; the other features are null there
MAX_SHAPE_LENGTH = 5


@dataclass(frozen=True)
class Feature(ABC):
    offsets: tuple[int, ...]

    @abstractmethod
    def values(self, name: str, forms: "FormFeatures") -> pl.Series:
        """Each form's value."""

    def codes(self, name: str, forms: "FormFeatures", known: StringTable) -> Array:
        """The code of each form's value among the known ones, or -1. A subclass may have a quicker way."""
        return known.find(self.values(name, forms))


@dataclass(frozen=True, eq=False)
class FromEntry(Feature):
    """Follows from the form's entry in the vocabulary and its letter case, so it is worked out once for each such pair.

    Most new forms share the entries of a few patterns. The expression can use the entry's columns, and `case_mark`.
    """

    expression: pl.Expr

    def values(self, name: str, forms: "FormFeatures") -> pl.Series:
        return forms.by_cased_entry[name].gather(forms.cased_entry_of_form)

    def codes(self, name: str, forms: "FormFeatures", known: StringTable) -> Array:
        return known.find(forms.by_cased_entry[name])[forms.cased_entry_of_form]


@dataclass(frozen=True)
class FromForm(Feature):
    """Any function of the forms."""

    function: Callable[[pl.Series], pl.Series]

    def values(self, name: str, forms: "FormFeatures") -> pl.Series:
        return self.function(forms.forms)


@dataclass(frozen=True)
class Affix(Feature):
    """The word's last letters, or its first if `size` is negative. A familiar word, or a shorter one, has none."""

    size: int

    def values(self, name: str, forms: "FormFeatures") -> pl.Series:
        words = forms.words
        affixes = words.str.tail(self.size) if self.size > 0 else words.str.head(-self.size)
        has_affix = pl.Series(~forms.is_familiar) & (words.str.len_chars() >= abs(self.size))
        return pl.select(pl.when(has_affix).then(affixes)).to_series()

    def codes(self, name: str, forms: "FormFeatures", known: StringTable) -> Array:
        return np.where(forms.is_familiar, -1, known.find_affixes(forms.letters, self.size))  # makes no strings


def shapes(forms: pl.Series) -> pl.Series:
    """A capital as X, several as XX, a run of other letters as x, and of digits as 9: "McCain-2" starts XxXx-."""
    result = pl.repeat("x", len(forms), eager=True)
    not_lower = (~forms.str.contains(r"^\p{Ll}+$")).arg_true()
    is_capitalised = forms.gather(not_lower).str.contains(r"^\p{Lu}\p{Ll}+$")
    result = result.scatter(not_lower.filter(is_capitalised), "Xx")
    unusual = not_lower.filter(~is_capitalised)
    if not len(unusual):
        return result
    found = forms.gather(unusual)
    found = found.str.replace_all(r"[\p{Ll}\p{Lo}\p{M}]+", "x")
    found = found.str.replace_all(r"\p{Lu}{2,}", "XX")
    found = found.str.replace_all(r"[\p{Lu}\p{Lt}]", "X")
    found = found.str.replace_all(r"\p{N}+", "9")
    return result.scatter(unusual, found.str.head(MAX_SHAPE_LENGTH))


_MARK = pl.col("case_mark")
_GROUP_IS_WORD = pl.col(GROUP).str.starts_with(WORD_QUOTE)

# Weights are added in this order, so changing it changes their last bits. `wording.py` has a phrase for each feature.
FEATURES: dict[str, Feature] = {
    "word": FromEntry(WINDOW, pl.col("word")),
    "class": FromEntry(WINDOW, pl.col("class")),
    "treebank class": FromEntry(WINDOW, pl.col("treebank class")),
    "profile": FromEntry(ADJACENT, pl.col("profile")),
    "spelling": FromEntry(ADJACENT, pl.when(_MARK != "").then(pl.col("word") + _MARK)),
    "capitals": FromEntry(ADJACENT, pl.col("capitals") + _MARK),
    GROUP: FromEntry((), pl.when(_GROUP_IS_WORD).then(GROUP).otherwise(pl.col(GROUP) + _MARK)),
    "shape": FromForm(WINDOW, shapes),
    "dictionary": FromEntry(ADJACENT, pl.col("dictionary") + _MARK),
    "prefix": Affix(OWN, -3),
    "suffix1": Affix(OWN, 1),
    "suffix2": Affix(ADJACENT, 2),
    "suffix3": Affix(ADJACENT, 3),
    "suffix4": Affix(OWN, 4),
}
_FROM_ENTRY = [feature.expression.alias(name) for name, feature in FEATURES.items() if isinstance(feature, FromEntry)]


class FormFeatures:
    """The features of some forms. With `as_unseen`, they are those that the forms would have if they were new."""

    def __init__(self, vocabulary: Vocabulary, forms: pl.Series, as_unseen: bool = False) -> None:
        self.forms = forms
        self.words = forms.str.to_lowercase()
        self.entries = vocabulary.find(self.words, as_unseen)
        self.is_familiar = vocabulary.is_familiar[self.entries]

        # The distinct pairs of entry and letter case, each with the values of the features that are `FromEntry`.
        pairs = pa.array(self.entries * len(CASE_MARKS) + cases(forms)).dictionary_encode()
        entries, letter_cases = np.divmod(pairs.dictionary.to_numpy(), len(CASE_MARKS))
        marks = pl.Series("case_mark", CASE_MARKS).gather(letter_cases)
        self.by_cased_entry = vocabulary.entries[entries].hstack([marks]).select(_FROM_ENTRY)
        self.cased_entry_of_form = pairs.indices.to_numpy()

    @cached_property
    def letters(self) -> tuple[Array, Array]:
        """The words as bytes and offsets."""
        return utf8_buffers(self.words.to_arrow())

    def values(self) -> pl.DataFrame:
        """A row per form, and a column per feature."""
        return pl.DataFrame({name: feature.values(name, self) for name, feature in FEATURES.items()})

    def codes(self, known: dict[str, StringTable]) -> dict[str, Array]:
        """For each feature, the code of each form's value among its known ones, or -1."""
        return {name: feature.codes(name, self, known[name]) for name, feature in FEATURES.items()}


def with_edge(values: pl.DataFrame) -> pl.DataFrame:
    """Forms' values with one more row, last, for the edge."""
    return pl.concat([values, pl.DataFrame([AT_EDGE])], how="diagonal")
