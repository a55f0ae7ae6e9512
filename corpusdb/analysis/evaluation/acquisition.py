"""Scoring what `bootstrap` finds: its closed-class list, its endings, and its tags on open-class words."""

from os.path import commonprefix
from typing import Any

import polars as pl

from corpusdb.analysis.evaluation.accuracy import share

RANKS = (20, 40, 80, 100, 200)
OPEN_TAGS = ["NN", "VB", "VBN", "VBG", "RB", "CD"]
GOLD_ENDINGS, SHARED_LETTERS = 6, 3


def precision_at(ranked: pl.Series, gold: set[str]) -> dict[str, float]:
    return {str(k): len(gold.intersection(ranked.head(k))) / k for k in RANKS if k <= len(ranked)}


def open_class(table: pl.DataFrame) -> dict[str, Any]:
    """Table 5 of the paper: every token that gets one of the six open tags counts, whatever its gold tag."""
    rows = table.filter(pl.col("tag").is_in(OPEN_TAGS))
    tokens = int(rows["n"].sum())
    right = int(rows.filter(pl.col("tag") == pl.col("gold"))["n"].sum())
    return {"tokens": tokens, "errors": tokens - right, "accuracy": share(right, tokens)}


def endings(analyses: pl.DataFrame, lemmas: pl.DataFrame) -> dict[str, Any]:
    """Over word types. `lemmas` has each word's commonest lemma, and whether its features show an inflection.

    A word's gold ending is what follows the part that it shares with its lemma. As the paper does with CELEX, only the
    six commonest count. An analysis with one of them is right if the word has one, so us-ed passes for use-d.
    """
    gold = {}
    for word, lemma in (
        lemmas.filter("inflected", pl.col("word") != pl.col("lemma")).select("word", "lemma").iter_rows()
    ):
        if SHARED_LETTERS <= (shared := len(commonprefix([word, lemma]))) < len(word):  # noqa: RUF071 (letters, not paths)
            gold[word] = word[shared:]
    counts = (
        pl.Series("ending", list(gold.values()), pl.String)
        .value_counts()
        .sort("count", "ending", descending=[True, False])
    )
    scored = counts["ending"].head(GOLD_ENDINGS).to_list()
    inflected = {word for word, ending in gold.items() if ending in scored}
    found = set(analyses.filter(pl.col("ending").is_in(scored)).join(lemmas, on="word", how="semi")["word"])
    right = len(found & inflected)
    return {
        "scored": scored,
        "precision": share(right, len(found)),
        "recall": share(right, len(inflected)),
        "f1": share(2 * right, len(found) + len(inflected)),
    }
