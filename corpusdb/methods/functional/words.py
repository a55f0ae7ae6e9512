"""The paper's tags and categories, and how a token is looked up in the lexicon."""

from dataclasses import dataclass

import msgspec
import numpy as np
import polars as pl

from corpusdb.methods.common.lexicons import classes_of
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

OPEN_TAGS = ["NN", "VB", "VBN", "VBG", "RB"]
CLOSED_TAGS = ["DT", "CD", "PRP", "PRP$", "WDT", "WP", "WP$", "CC", "EX", "IN", "MD", "POS", "TO"]
TAGS = [*OPEN_TAGS, *CLOSED_TAGS, ",", ".", ":", "``", "''", "-LRB-", "-RRB-", "$", "#"]
# Table 2. The other tags have no category.
CATEGORY = {"VB": "V"} | dict.fromkeys(["NN", "VBN", "VBG", "DT", "CD", "PRP", "PRP$", "WDT", "WP", "WP$"], "N")
VERBAL_CONTEXT = "V"  # words are lower-cased, so this is no word

# Entries that stand for every word of a shape, when the word itself has none. No token looks like one.
NUMBER, SYMBOL, OTHER = "<any number>", "<any symbol>", "<any word>"
PAST, PROGRESSIVE, ADVERB = "<any past form>", "<any progressive form>", "<any adverb>"
STAND_INS = {NUMBER: ["CD"], SYMBOL: [":"], PAST: ["VB", "VBN"], PROGRESSIVE: ["VBG"], ADVERB: ["RB"], OTHER: ["NN"]}
NUMBER_PATTERN = r"^[^\p{L}]*\p{N}[^\p{L}]*$"
SYMBOL_PATTERN = r"^[^\p{L}\p{N}]*$"


class Endings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[functional]` in a pack. The first three are endings that also name inflections in `inflections.tsv`."""

    plural: str
    past: str
    progressive: str
    adverb_ending: str


def category_of(tags: list[str]) -> str | None:
    """The category that all the tags share, if there is one."""
    categories = {CATEGORY.get(tag) for tag in tags}
    return categories.pop() if len(categories) == 1 else None


@dataclass
class Entries:
    """The lexicon with a row per word: word, tags, closed, and `class`, which numbers the (tags, closed) pairs."""

    words: pl.DataFrame
    endings: Endings

    @classmethod
    def of(cls, lexicon: pl.DataFrame, endings: Endings) -> "Entries":
        closed = lexicon.filter(pl.col("origin") == "closed class")["word"]
        words = classes_of(lexicon).with_columns(closed=pl.col("word").is_in(closed.implode()))
        return cls(
            words.with_columns((pl.struct("tags", "closed").rank("dense") - 1).cast(pl.Int32).alias("class")), endings
        )

    def classes(self) -> pl.DataFrame:
        return self.words.select("class", "tags", "closed").unique().sort("class")

    def rows(self, text: Sentences) -> tuple[Array, Array]:
        """For each form, its row and whether that row is its own."""
        rows = index_in(text.words, self.words["word"])
        missing = np.flatnonzero(rows < 0)
        word, endings = pl.col("word"), self.endings
        stand_in = (
            pl.when(word.str.contains(NUMBER_PATTERN)).then(pl.lit(NUMBER))
            .when(word.str.contains(SYMBOL_PATTERN)).then(pl.lit(SYMBOL))
            .when(word.str.ends_with(endings.adverb_ending)).then(pl.lit(ADVERB))
            .when(word.str.ends_with(endings.past)).then(pl.lit(PAST))
            .when(word.str.ends_with(endings.progressive)).then(pl.lit(PROGRESSIVE))
            .otherwise(pl.lit(OTHER))
        )  # fmt: skip
        stand_ins = text.words.gather(missing).to_frame().select(stand_in).to_series()
        known = rows >= 0
        known[missing] = (stand_ins == NUMBER).to_numpy()
        if len(missing):
            rows[missing] = index_in(stand_ins, self.words["word"])
        return rows, known
