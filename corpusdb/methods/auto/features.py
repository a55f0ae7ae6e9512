"""What the window model knows about a form. Every feature belongs to one word, or to two adjacent words' groups."""

from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.common.prior import first_match
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.native.string_table import StringTable
from corpusdb.text.casing import cases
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
AFFIXES = {"prefix": -3, "suffix1": 1, "suffix2": 2, "suffix3": 3, "suffix4": 4}  # letters from the end, or the start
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
        self._numbering = StringTable(self.words)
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
        rows = self.find(words, as_unseen)
        affixes = {
            name: pl.when(pl.Series(~self.is_familiar[rows]), words.str.len_chars() >= abs(size)).then(
                words.str.tail(size) if size > 0 else words.str.head(-size)
            )
            for name, size in AFFIXES.items()
        }
        return self.of_rows(rows, cases(forms)).with_columns(shape=_shapes(forms), **affixes), rows

    def of_rows(self, rows: Array, letter_cases: Array) -> pl.DataFrame:
        """The features that follow from a form's row and letter case alone."""
        mark = pl.lit(pl.Series(CASE_MARKS).gather(letter_cases))
        return self.rows[rows].select(
            "word", "class", "treebank class", "profile",
            spelling=pl.when(mark != "").then(pl.col("word") + mark),
            capitals=pl.col("capitals") + mark,
            dictionary=pl.col("dictionary") + mark,
            group=pl.when(pl.col("group").str.starts_with("'")).then("group").otherwise(pl.col("group") + mark),
        )  # fmt: skip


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
        self._numberings = {name: StringTable(known) for name, known in (values | {"group": groups}).items()}
        sizes = [len(values[feature]) for feature, _ in SLOTS] + [len(groups) ** 2] * len(PAIRS)
        starts = np.cumsum([1, *sizes])
        self.starts, self.pair_starts, self.size = starts[: len(SLOTS)], starts[len(SLOTS) : -1], int(starts[-1])
        self.offsets = np.array([offset for _, offset in SLOTS])

    def encode(self, described: pl.DataFrame) -> tuple[Array, Array]:
        """[form, slot] as rows of the matrix, and each form's group."""
        return self._slotted(self._found(described))

    def encode_forms(self, vocabulary: Vocabulary, forms: pl.Series) -> tuple[Array, Array, Array]:
        """`encode` of `describe`, and the forms' rows. It is quicker, since most new forms share a few rows."""
        words, kinds = forms.str.to_lowercase(), len(CASE_MARKS)
        rows, letters = vocabulary.find(words), utf8_buffers(words.to_arrow())
        keys = pa.array(rows * kinds + cases(forms)).dictionary_encode()
        shared = self._found(vocabulary.of_rows(*np.divmod(keys.dictionary.to_numpy(), kinds)))
        found = {name: numbers[keys.indices.to_numpy()] for name, numbers in shared.items()}
        found["shape"], is_familiar = self._numberings["shape"].find(_shapes(forms)), vocabulary.is_familiar[rows]
        for name, size in AFFIXES.items():
            found[name] = np.where(is_familiar, -1, self._numberings[name].find_affixes(letters, size))
        return *self._slotted(found), rows

    def _found(self, described: pl.DataFrame) -> dict[str, Array]:
        return {name: self._numberings[name].find(described[name]) for name in described.columns}

    def _slotted(self, found: dict[str, Array]) -> tuple[Array, Array]:
        rows = np.stack([found[feature] for feature, _ in SLOTS])
        rows = (rows + self.starts.astype(np.int32)[:, None]) * (rows >= 0)
        return np.ascontiguousarray(rows.T), np.where(found["group"] < 0, 1, found["group"])


def with_edge(described: pl.DataFrame) -> pl.DataFrame:
    """One more form, last, which stands beyond either end of a sentence."""
    return pl.concat([described, pl.DataFrame({"class": [EDGE], "group": [EDGE]})], how="diagonal")
