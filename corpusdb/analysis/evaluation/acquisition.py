"""The measures of what `bootstrap` finds, from "Functional Elements and POS Categories" (Zhao and Marcus)."""

from os.path import commonprefix
from typing import Any

import polars as pl

from corpusdb.analysis.evaluation.accuracy import precision_and_recall, score

_RANKS = (20, 40, 80, 100, 200)
_OPEN_TAGS = ["NN", "VB", "VBN", "VBG", "RB", "CD"]
_SCORED_ENDINGS = 6
_MIN_STEM_LETTERS = 3


def precision_at(ranked: pl.Series, gold: set[str]) -> dict[str, float]:
    """The share of gold words among the first 20, 40, … of a list of closed-class words (section 3.2)."""
    return {str(rank): len(gold.intersection(ranked.head(rank))) / rank for rank in _RANKS if rank <= len(ranked)}


def open_class(outcomes: pl.DataFrame) -> dict[str, Any]:
    """The score on the tokens that get one of the six open tags, whatever their gold tag (section 3.3, Table 5)."""
    return score(outcomes.filter(pl.col("tag").is_in(_OPEN_TAGS)))


def endings(analyses: pl.DataFrame, lemmas: pl.DataFrame) -> dict[str, Any]:
    """Precision and recall of the words that were found to have an ending, over word types (section 3.1).

    `analyses` has each such `word` and its `ending`. `lemmas` has each gold `word`, its commonest `lemma`, and whether
    its features show that it is `inflected`.

    As the paper does with CELEX, only the six commonest gold endings count. An analysis with one of them is right if
    the word has one, so us-ed passes for use-d.
    """
    gold_endings = _gold_endings(lemmas)
    counts = pl.Series("ending", list(gold_endings.values()), pl.String).value_counts(name="n")
    commonest = counts.sort("n", "ending", descending=[True, False]).head(_SCORED_ENDINGS)
    scored = commonest["ending"].to_list()

    wanted = {word for word, ending in gold_endings.items() if ending in scored}
    scored_analyses = analyses.filter(pl.col("ending").is_in(scored)).join(lemmas, on="word", how="semi")
    found = set(scored_analyses["word"])
    return {"scored": scored, **precision_and_recall(right=len(found & wanted), found=len(found), wanted=len(wanted))}


def _gold_endings(lemmas: pl.DataFrame) -> dict[str, str]:
    """Each inflected word's ending: what follows the letters that it shares with its lemma."""
    inflected = lemmas.filter("inflected", pl.col("word") != pl.col("lemma"))
    gold_endings = {}
    for word, lemma in inflected.select("word", "lemma").iter_rows():
        stem = commonprefix([word, lemma])  # noqa: RUF071 (letters, not paths)
        if _MIN_STEM_LETTERS <= len(stem) < len(word):
            gold_endings[word] = word.removeprefix(stem)
    return gold_endings
