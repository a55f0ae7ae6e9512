"""The paper's tags and categories (sections 2.2 and 2.3), and how a token is looked up in the lexicon."""

from dataclasses import dataclass
from typing import NamedTuple

import msgspec
import numpy as np
import polars as pl

from corpusdb.methods.common.lexicons import classes_of
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

OPEN_TAGS = ["NN", "VB", "VBN", "VBG", "RB"]
CLOSED_TAGS = ["DT", "CD", "PRP", "PRP$", "WDT", "WP", "WP$", "CC", "EX", "IN", "MD", "POS", "TO"]
TAGS = [*OPEN_TAGS, *CLOSED_TAGS, ",", ".", ":", "``", "''", "-LRB-", "-RRB-", "$", "#"]

NOMINAL = "N"
VERBAL = "V"
NO_CATEGORY = ""
CATEGORIES = [NO_CATEGORY, NOMINAL, VERBAL]
# Table 2. The other tags have no category.
NOMINAL_TAGS = ["NN", "VBN", "VBG", "DT", "CD", "PRP", "PRP$", "WDT", "WP", "WP$"]
CATEGORY_OF_TAG = {"VB": VERBAL} | dict.fromkeys(NOMINAL_TAGS, NOMINAL)

CLOSED_CLASS = "closed class"  # the `origin` of a closed-class word's entries in the lexicon
VERBAL_CONTEXT = "V"  # a rule's context for any unambiguous verb; words are lower-cased, so this is no word

# The lexicon has a stand-in entry for each shape of word, which serves any word that has no entry of its own.
# No token looks like one of these names.
NUMBER = "<any number>"
SYMBOL = "<any symbol>"
PAST = "<any past form>"
PROGRESSIVE = "<any progressive form>"
ADVERB = "<any adverb>"
OTHER = "<any word>"
STAND_INS = {NUMBER: ["CD"], SYMBOL: [":"], PAST: ["VB", "VBN"], PROGRESSIVE: ["VBG"], ADVERB: ["RB"], OTHER: ["NN"]}
NUMBER_PATTERN = r"^[^\p{L}]*\p{N}[^\p{L}]*$"
SYMBOL_PATTERN = r"^[^\p{L}\p{N}]*$"


class Endings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[functional]` in a pack. The first three are endings that also name inflections in `inflections.tsv`."""

    plural: str
    past: str
    progressive: str
    adverb_ending: str

    @property
    def inflections(self) -> list[str]:
        return [self.plural, self.past, self.progressive]


def shared_category(tags: list[str]) -> str | None:
    """The category that all the tags have, if there is one."""
    categories = {CATEGORY_OF_TAG.get(tag) for tag in tags}
    return categories.pop() if len(categories) == 1 else None


class Found(NamedTuple):
    """The result of looking up a text's distinct forms."""

    rows: Array  # each form's row in `Lexicon.words`, which may be a stand-in's
    is_known: Array  # whether it has an entry of its own, or is a number


@dataclass
class Lexicon:
    """A model's lexicon, arranged for looking tokens up.

    A *class* here is an ambiguity class together with whether its words are closed-class, since the two kinds of word
    are disambiguated by different rules.
    """

    # A row per word: word, tags, closed, class (a number), and context. The last is the context that the word gives
    # the next one (section 5.1): a closed-class word itself, VERBAL_CONTEXT for an unambiguous verb, or else null.
    words: pl.DataFrame
    endings: Endings

    @classmethod
    def of(cls, table: pl.DataFrame, endings: Endings) -> "Lexicon":
        """From the model's `lexicon` table."""
        closed_words = table.filter(origin=CLOSED_CLASS)["word"]
        words = classes_of(table).with_columns(closed=pl.col("word").is_in(closed_words.implode()))
        class_id = (pl.struct("tags", "closed").rank("dense") - 1).cast(pl.Int32)
        context = pl.when("closed").then("word").when(pl.col("tags") == "VB").then(pl.lit(VERBAL_CONTEXT))
        return cls(words.with_columns(class_id.alias("class"), context.alias("context")), endings)

    def classes(self) -> pl.DataFrame:
        """A row per class, in order: class, tags, closed."""
        return self.words.select("class", "tags", "closed").unique().sort("class")

    def look_up(self, text: Sentences) -> Found:
        rows = index_in(text.words, self.words["word"])
        is_known = rows >= 0
        missing = np.flatnonzero(~is_known)
        if len(missing):
            stand_ins = self._stand_ins(text.words.gather(missing))
            rows[missing] = index_in(stand_ins, self.words["word"])
            is_known[missing] = (stand_ins == NUMBER).to_numpy()
        return Found(rows, is_known)

    def _stand_ins(self, words: pl.Series) -> pl.Series:
        word = pl.col("word")
        stand_in = (
            pl.when(word.str.contains(NUMBER_PATTERN)).then(pl.lit(NUMBER))
            .when(word.str.contains(SYMBOL_PATTERN)).then(pl.lit(SYMBOL))
            .when(word.str.ends_with(self.endings.adverb_ending)).then(pl.lit(ADVERB))
            .when(word.str.ends_with(self.endings.past)).then(pl.lit(PAST))
            .when(word.str.ends_with(self.endings.progressive)).then(pl.lit(PROGRESSIVE))
            .otherwise(pl.lit(OTHER))
        )  # fmt: skip
        return words.to_frame().select(stand_in).to_series()
