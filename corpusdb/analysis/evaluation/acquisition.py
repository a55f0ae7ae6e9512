"""The measures of what `bootstrap` finds, from "Functional Elements and POS Categories" (Zhao and Marcus)."""

from os.path import commonprefix
from typing import Any

import polars as pl

from corpusdb.analysis.evaluation.accuracy import precision_and_recall, score

_RANKS = (20, 40, 80, 100, 200)
_OPEN_TAGS = ["NN", "VB", "VBN", "VBG", "RB", "CD"]
PAPERS_ENDINGS = ["s", "es", "ed", "ing", "er", "est"]
_MAX_CHANGED_LETTERS = 2  # at the end of a stem
_MIN_STEM_LETTERS = 3


def precision_at(ranked: pl.Series, gold: set[str]) -> dict[str, float]:
    """The share of gold words among the first 20, 40, … of a list of closed-class words (section 3.2)."""
    return {str(rank): len(gold.intersection(ranked.head(rank))) / rank for rank in _RANKS if rank <= len(ranked)}


def open_class(outcomes: pl.DataFrame) -> dict[str, Any]:
    """The score on the tokens that get one of the six open tags, whatever their gold tag (section 3.3, Table 5)."""
    return score(outcomes.filter(pl.col("tag").is_in(_OPEN_TAGS)))


def endings(analyses: pl.DataFrame, lemmas: pl.DataFrame, is_english: bool) -> dict[str, Any]:
    """Precision and recall of the words that were found to have one of six endings, over word types (section 3.1).

    `analyses` has each analysed `word` and its `ending`. `lemmas` is the gold dictionary, for the words that are in the
    training text too: each `word` and `lemma`, and whether its features show that it is `inflected`.

    The endings are the paper's in English, and elsewhere the commonest. It does not matter how the stem is spelt, so
    make-s and mak-es are both right.
    """
    pairs = lemmas.filter("inflected").select("word", "lemma").rows()
    scored = PAPERS_ENDINGS if is_english else _commonest_endings(pairs)
    wanted = {word for word, lemma in pairs if any(_has_ending(word, lemma, ending) for ending in scored)}
    scored_analyses = analyses.filter(pl.col("ending").is_in(scored)).join(lemmas, on="word", how="semi")
    found = set(scored_analyses["word"])
    return {"scored": scored, **precision_and_recall(right=len(found & wanted), found=len(found), wanted=len(wanted))}


def _has_ending(word: str, lemma: str, ending: str) -> bool:
    """Whether a word is its lemma with an ending: "knives" and "lying" are, but "was" and "best" are not."""
    if not word.endswith(ending) or lemma.startswith(word):
        return False
    stem = word.removesuffix(ending)
    shared = _shared_letters(stem, lemma)
    return shared > 0 and max(len(stem), len(lemma)) - shared <= _MAX_CHANGED_LETTERS


def _commonest_endings(pairs: list[tuple[str, str]]) -> list[str]:
    """An ending is here what follows the letters that a word shares with its lemma."""
    splits = [(word, _shared_letters(word, lemma)) for word, lemma in pairs]
    found = [word[shared:] for word, shared in splits if _MIN_STEM_LETTERS <= shared < len(word)]
    counts = pl.Series("ending", found, pl.String).value_counts(name="n")
    return counts.sort("n", "ending", descending=[True, False])["ending"].head(len(PAPERS_ENDINGS)).to_list()


def _shared_letters(first: str, second: str) -> int:
    return len(commonprefix([first, second]))  # noqa: RUF071 (letters, not paths)
