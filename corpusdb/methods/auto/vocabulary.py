"""What the student knows about single words, with no context.

An entry is a lower-case word, or a pattern for the words that have no entry of their own. Beside its probability for
each tag, it has these columns, from which features are made:

    class           the teacher's likeliest one or two states for it: "NN VB"
    treebank class  the tags that a treebank gives it: "NOUN VERB"
    profile         its probabilities in coarse steps: "mostly NOUN, seldom VERB"
    capitals        how often the corpus gives it a capital in mid-sentence: "seldom"
    dictionary      how the dictionary spells it: "has in lower case only"
    group           the word in quotes if it is one of the commonest, and else its class
"""

from collections.abc import Mapping

import numpy as np
import polars as pl

from corpusdb.languages.listings import first_match
from corpusdb.native.arrays import Array
from corpusdb.native.string_table import StringTable

WORD_COLUMNS = ["class", "treebank class", "profile", "capitals", "dictionary", "group"]
CAPITAL_RATES = ["hardly ever", "seldom", "sometimes", "mostly", "nearly always"]
UNKNOWN_RATE = "at an unknown rate"
WORD_QUOTE = "'"  # around a group that is one word
NO_CLASS = "?"  # the group of a less common word that has no class
SHARE_FLOOR = 0.002  # added to a word's probabilities before the logarithm, so that context can overrule them


class Vocabulary:
    def __init__(self, entries: pl.DataFrame, shares: Array) -> None:
        self.entries = entries  # word or pattern, origin, and WORD_COLUMNS; all the words come first
        self.shares = shares  # [entry, tag]: P(tag | word)
        words = entries["word"].drop_nulls()
        self.word_count = len(words)
        self._words = StringTable(words)
        self._patterns = entries["pattern"].drop_nulls().to_list()

        # The function words and the commonest words are familiar. No new word is like them, so they are never shown as
        # unseen, and their letters teach nothing.
        is_familiar = entries["group"].str.starts_with(WORD_QUOTE) | (entries["origin"] == "closed class")
        self.is_familiar = is_familiar.fill_null(False).to_numpy()

        logarithms = np.log(shares + np.float32(SHARE_FLOOR))
        self.bias = logarithms - logarithms.max(1, keepdims=True)  # [entry, tag]: where a token's scores start

    def find(self, words: pl.Series, as_unseen: bool = False) -> Array:
        """Each word's entry: its own, or that of its pattern. With `as_unseen`, only familiar words get their own."""
        entries = self._words.find(words)
        if as_unseen:
            entries[~self.is_familiar[entries]] = -1
        unseen = np.flatnonzero(entries < 0)
        patterns = first_match(words.gather(unseen), self._patterns)
        patterns[patterns < 0] = len(self._patterns) - 1  # the last pattern also takes what none matches
        entries[unseen] = self.word_count + patterns
        return entries

    def origins_and_capitals(self, words: pl.Series) -> pl.DataFrame:
        """Those two columns of each word's entry. They are the same for all patterns, so none need be matched."""
        entries = self._words.find(words, missing=len(self.entries) - 1)
        return self.entries.select("origin", "capitals")[entries]

    def to_tables(self, tags: list[str]) -> dict[str, pl.DataFrame]:
        """The model's tables `vocabulary` and `shares`. The second has a line for each share that is not 0."""
        rows, columns = np.nonzero(self.shares)
        shares = {
            "row": rows.astype(np.int32),
            "tag": pl.Series(tags).gather(columns),
            "weight": self.shares[rows, columns],
        }
        return {"vocabulary": self.entries, "shares": pl.DataFrame(shares)}

    def lexicon_entries(self, shares: pl.DataFrame) -> pl.DataFrame:
        """The table `shares` with each line's `word` and `origin` in place of its row, and without the patterns'."""
        words = self.entries[shares["row"]].select("word", "origin")
        return words.hstack(shares.drop("row")).drop_nulls("word")

    @classmethod
    def from_tables(cls, tables: Mapping[str, pl.DataFrame], tags: list[str]) -> "Vocabulary":
        entries = tables["vocabulary"]
        lines = tables["shares"]
        shares = np.zeros((len(entries), len(tags)), np.float32)
        shares[lines["row"].to_numpy(), StringTable(pl.Series(tags)).find(lines["tag"])] = lines["weight"].to_numpy()
        return cls(entries, shares)


def with_all_columns(entries: pl.DataFrame) -> pl.DataFrame:
    """The entries with nulls for those of `WORD_COLUMNS` that they lack."""
    missing = [name for name in WORD_COLUMNS if name not in entries.columns]
    return entries.with_columns(pl.lit(None, pl.String).alias(name) for name in missing)
