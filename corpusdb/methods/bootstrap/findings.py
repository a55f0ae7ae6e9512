"""Running the algorithm on a corpus, for endings, prefixes and words."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.bootstrap.algorithm import bootstrap_affixes, bootstrap_words
from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences, index_in

MAX_WORDS = 30_000  # the commonest words; rarer ones are mostly names and mistakes
MAX_ANALYSED_WORDS = 200_000  # which get endings
COMMON_WORDS = 100  # the commonest words, which stand in for the function words where there is no article
MIN_STEM_LENGTH = 4
MAX_AFFIX_LENGTH = 5
TOKENS_PER_ACCIDENT = 2_000_000  # for each so many tokens, a pair of words must be seen once more to count as seen

# F has two halves: words that take the same contexts as its first word (determiners, in English), and the rest
# (modals). A word's *likeness* is the share of its tokens that stand before a typical context of that first word.
TYPICAL_CONTEXT_SHARE = 0.05  # a context is typical if more than this share of its tokens follow the first word
MODAL_LIKENESS = 0.5  # a modal's likeness is under this multiple of the median

_ALPHABETIC = r"^[\p{L}\p{M}]+$"
_LEFT_OUT = -1


@dataclass
class Findings:
    """What the algorithm found in a corpus."""

    rounds: pl.DataFrame  # F in each round of each task: element, diversity, rank, round, contexts, task
    first_order: pl.DataFrame  # the last F of the words: word, is_modal
    # A row per alphabetic word, the commonest first: the columns of `word_facts.sql`, and stem, ending and prefix.
    words: pl.DataFrame
    vocabulary: pl.DataFrame  # the same for far more words: word, its tokens n, and is_name
    tokens: int

    def endings(self) -> pl.DataFrame:
        """The productive endings, the most diverse first: rank, ending. The empty ending is left out."""
        rounds = self.rounds.filter(task="endings")
        last_round = rounds.filter(pl.col("round") == pl.col("round").max())
        return last_round.filter(pl.col("element") != "").select("rank", ending="element")


class _Affixes(NamedTuple):
    rounds: pl.DataFrame
    analyses: pl.DataFrame  # the words that split into a stem and one of the affixes (section 3.1): item, stem, affix


def find(data: TrainingData, rounds: int, by_type: bool) -> Findings:
    """Run the algorithm on all three tasks. `count_vocabulary` must have been called."""
    db = data.db
    endings = _find_affixes(db, "endings", rounds=rounds, by_type=by_type)
    prefixes = _find_affixes(db, "prefixes", rounds=rounds, by_type=by_type)

    min_count = 1 + data.tokens // TOKENS_PER_ACCIDENT
    _count_bigrams(data)
    db.materialise("pairs", "bootstrap/word_pairs", min_count=min_count)
    word_rounds = bootstrap_words(db, rounds=rounds, by_type=by_type, tokens=data.tokens)
    first_order = _determiners_and_modals(db)

    db.put("first_order", first_order)
    words = db.frame("bootstrap/word_facts", min_count=min_count, max_words=MAX_WORDS, common_words=COMMON_WORDS)
    with_ending = endings.analyses.select(word="item", stem="stem", ending="affix")
    with_prefix = prefixes.analyses.select(word="item", prefix="affix")
    words = words.join(with_ending, on="word", how="left", maintain_order="left")
    words = words.join(with_prefix, on="word", how="left", maintain_order="left")
    return Findings(
        rounds=pl.concat([endings.rounds, prefixes.rounds, word_rounds.with_columns(task=pl.lit("words"))]),
        first_order=first_order,
        words=words,
        vocabulary=db.frame("bootstrap/vocabulary", max_words=MAX_ANALYSED_WORDS),
        tokens=data.tokens,
    )


def _find_affixes(db: Database, task: str, *, rounds: int, by_type: bool) -> _Affixes:
    db.materialise(
        "pairs",
        "bootstrap/splits",
        prefixes=task == "prefixes",
        max_affix=MAX_AFFIX_LENGTH,
        min_stem=MIN_STEM_LENGTH,
        max_words=MAX_WORDS,
    )
    history = bootstrap_affixes(db, rounds, by_type)
    return _Affixes(history.with_columns(task=pl.lit(task)), db.table("analysed"))


def _count_bigrams(data: TrainingData) -> None:
    """Make the table `bigrams`, which counts the pairs of adjacent words."""
    words = counting.words_by_frequency(data.db).head(MAX_WORDS)
    counting.tally(data, "pair_counts", partial(_bigram_column, words))
    data.db.materialise("bigrams", "bootstrap/bigrams", max_words=MAX_WORDS)


def _bigram_column(words: pl.Series, text: Sentences) -> dict[str, Array]:
    """Each token with the next as one number, id × MAX_WORDS + next id; -1 if either is rare or not alphabetic."""
    is_alphabetic = text.words.str.contains(_ALPHABETIC).to_numpy()
    id_of_form = np.where(is_alphabetic, index_in(text.words, words), _LEFT_OUT)
    ids = id_of_form[text.ids]
    next_ids = text.shifted(ids, 1, _LEFT_OUT)
    return {"pair": np.where((ids < 0) | (next_ids < 0), _LEFT_OUT, ids * np.int32(MAX_WORDS) + next_ids)}


def _determiners_and_modals(db: Database) -> pl.DataFrame:
    """The words of the last F, each with whether it behaves like a modal rather than a determiner."""
    words = db.frame("bootstrap/likeness", typical_share=TYPICAL_CONTEXT_SHARE)
    likeness = pl.col("likeness")
    return words.select("word", is_modal=likeness < MODAL_LIKENESS * likeness.median())
