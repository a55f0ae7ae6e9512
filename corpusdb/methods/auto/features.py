"""What the window model knows about a form. Every feature belongs to one word, or to two adjacent words' groups."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.methods.common.prior import first_match
from corpusdb.text.arrays import Array
from corpusdb.text.casing import cases
from corpusdb.text.numbering import Numbering
from corpusdb.text.sentences import EDGE

REACH = 2
WINDOW = tuple(range(-REACH, REACH + 1))
# Each feature, and the offsets from the tagged word at which it is read.
OFFSETS: dict[str, tuple[int, ...]] = {
    "word": WINDOW,
    "class": WINDOW,
    "treebank class": WINDOW,
    "profile": (-1, 0, 1),
    "spelling": (-1, 0, 1),
    "capitals": (-1, 0, 1),
    "shape": WINDOW,
    "dictionary": (-1, 0, 1),
    "prefix": (0,),
    "suffix1": (0,),
    "suffix2": (-1, 0, 1),
    "suffix3": (-1, 0, 1),
    "suffix4": (0,),
}
SLOTS = [(feature, offset) for feature, offsets in OFFSETS.items() for offset in offsets]
# The word's group together with the one before, the one after, and its place in the sentence.
PAIRS = [("groups", -1), ("groups", 1), ("group and place", 0)]
OTHER = "<other>"
CASE_MARKS = ("", " (capitalised)", " (in capitals)", "")
WORD_COLUMNS = ["class", "treebank class", "profile", "capitals", "dictionary", "group"]
FLOOR = 0.002  # added to a word's probabilities before the logarithm, so that context can overrule them


@dataclass
class Vocabulary:
    """A row per word, then a row per pattern for the words that have none."""

    rows: pl.DataFrame  # word or pattern, and WORD_COLUMNS
    shares: Array  # [row, tag]: P(tag | word), as far as it is known with no context

    def __post_init__(self) -> None:
        self.words, self.patterns = self.rows["word"].drop_nulls(), self.rows["pattern"].drop_nulls().to_list()
        self._numbering = Numbering(self.words)
        # No new word is like a function word, so these are never shown as unseen, and their letters teach nothing.
        self.is_familiar = (
            (self.rows["group"].str.starts_with("'") | (self.rows["origin"] == "closed class"))
            .fill_null(False)
            .to_numpy()
        )
        logarithms = np.log(self.shares + np.float32(FLOOR))
        self.bias = logarithms - logarithms.max(1, keepdims=True)

    def find(self, words: pl.Series, as_unseen: bool = False) -> Array:
        """With `as_unseen`, only the familiar words are recognised."""
        rows = self._numbering.find(words)
        if as_unseen:
            rows[~self.is_familiar[rows]] = -1
        unseen = np.flatnonzero(rows < 0)
        matches = first_match(words.gather(unseen), self.patterns)
        rows[unseen] = len(self.words) + matches % len(self.patterns)  # the last pattern also takes what none matches
        return rows

    def describe(self, forms: pl.Series, as_unseen: bool = False) -> tuple[pl.DataFrame, Array]:
        """A column per feature, and `group`; and the forms' rows."""
        words = forms.str.to_lowercase()
        rows, word, mark = self.find(words, as_unseen), pl.col("lower"), pl.col("mark")
        frame = self.rows[rows].with_columns(
            lower=words, mark=pl.Series(CASE_MARKS).gather(cases(forms)), shape=_shapes(forms)
        )

        def affix(size: int, letters: pl.Expr) -> pl.Expr:
            return pl.when(pl.Series(~self.is_familiar[rows]), word.str.len_chars() >= size).then(letters)

        return frame.select(
            "word", "class", "treebank class", "profile", "shape",
            *(affix(size, word.str.tail(size)).alias(f"suffix{size}") for size in (1, 2, 3, 4)),
            prefix=affix(3, word.str.head(3)),
            spelling=pl.when(mark != "").then(pl.col("word") + mark),
            capitals=pl.col("capitals") + mark,
            dictionary=pl.col("dictionary") + mark,
            group=pl.when(pl.col("group").str.starts_with("'")).then("group").otherwise(pl.col("group") + mark),
        ), rows  # fmt: skip


def _shapes(forms: pl.Series) -> pl.Series:
    """Runs of capitals as X, of other letters as x, and of digits as 9."""
    shapes = pl.repeat("x", len(forms), eager=True)
    unusual = (~forms.str.contains("^[a-z]+$")).arg_true()
    mixed = forms.gather(unusual).str.replace_all(r"[\p{Ll}\p{Lo}\p{M}]+", "x").str.replace_all(r"\p{Lu}{2,}", "XX")
    mixed = mixed.str.replace_all(r"[\p{Lu}\p{Lt}]", "X").str.replace_all(r"\p{N}+", "9")
    return shapes.scatter(unusual, mixed.str.slice(0, 5)) if len(unusual) else shapes


class Layout:
    """Where each feature's weights stand in one matrix. Row 0 is all zeros, for values that training did not keep."""

    def __init__(self, values: dict[str, pl.Series], groups: pl.Series) -> None:
        self.values, self.groups = values, groups
        self._numberings = {name: Numbering(known) for name, known in (values | {"group": groups}).items()}
        sizes = [len(values[feature]) for feature, _ in SLOTS] + [len(groups) ** 2] * len(PAIRS)
        starts = np.cumsum([1, *sizes])
        self.starts, self.pair_starts, self.size = starts[: len(SLOTS)], starts[len(SLOTS) : -1], int(starts[-1])
        self.offsets = np.array([offset for _, offset in SLOTS])

    def encode(self, described: pl.DataFrame) -> tuple[Array, Array]:
        """[form, slot] as rows of the matrix, and each form's group."""
        found = {feature: self._numberings[feature].find(described[feature]) for feature in self.values}
        rows = [
            np.where(found[f] < 0, 0, found[f] + np.int32(start))
            for (f, _), start in zip(SLOTS, self.starts, strict=True)
        ]
        return np.stack(rows, 1), self._numberings["group"].find(described["group"], missing=1)


def with_edge(described: pl.DataFrame) -> pl.DataFrame:
    """One more form, last, which stands beyond either end of a sentence."""
    return pl.concat([described, pl.DataFrame({"class": [EDGE], "group": [EDGE]})], how="diagonal")
