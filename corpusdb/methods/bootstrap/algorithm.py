"""Algorithm 1, for words and for morphemes alike, and the closed-class list of section 3.2."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from corpusdb.methods.common import counting
from corpusdb.methods.common.training_data import TrainingData
from corpusdb.native.arrays import Array
from corpusdb.store.database import Database
from corpusdb.text.sentences import Sentences, index_in

MAX_WORDS = 30_000  # the commonest words; rarer ones are mostly names and mistakes
MIN_STEM, MAX_AFFIX = 4, 5
MIN_DIVERSITY = 2
# The paper's R has every word that is ever next to F, which leaves almost none. Here a word must be there at this
# multiple of the rate that chance would give, a rule that depends on neither the corpus's size nor F's share of it.
EXCLUDING_RATE = 0.15
COMMONEST, LEADING_RATE = 10, 0.2
TOKENS_PER_ACCIDENT = 2_000_000  # a pair must be seen once more for each so many tokens
AFTER_FUNCTIONAL, ANALYSABLE, CAPITALISED = 1.5, 0.5, 3  # penalties on log diversity, chosen on English and Spanish
OFTEN, MODAL_LIKENESS = 0.05, 0.5


@dataclass
class Findings:
    rounds: pl.DataFrame  # task, round, rank, element, diversity, contexts
    first_order: pl.DataFrame  # word, is_modal
    words: pl.DataFrame  # word, tokenC, typeC, after_functional, after_modal, prefix, stem, ending, …
    tokens: int

    def last(self, task: str) -> pl.DataFrame:
        rounds = self.rounds.filter(pl.col("task") == task)
        return rounds.filter(pl.col("round") == pl.col("round").max())

    def ranked(self, measure: str, size: int, filtered: bool) -> pl.DataFrame:
        """The most diverse words. The filter lowers a word's rank by degrees, so it has no threshold to suit a corpus.

        A function word seldom follows F, has no ending, goes on to another word, and has no capital.
        """
        tokens, score = pl.col("tokenC"), pl.col(measure).log1p()
        if filtered:
            chance = (
                self.words.filter(pl.col("word").is_in(self.first_order["word"].implode()))["tokenC"].sum()
                / self.tokens
            )
            score -= AFTER_FUNCTIONAL * (pl.col("after_functional") / tokens / chance).clip(0, 10).log1p()
            score -= ANALYSABLE * pl.col("ending").is_not_null() + CAPITALISED * pl.col("capital_middle") / tokens
            score += (pl.col("before_word") / tokens + 0.01).log()
        top = self.words.sort(score, descending=True, maintain_order=True).head(size)
        return top.select("word", diversity=measure).with_row_index("rank", 1)


def bootstrap(db: Database, rounds: int, by_type: bool, tokens: int | None = None) -> pl.DataFrame:
    """On the table `pairs`. Given the corpus's `tokens` the elements are words, and R applies; else they are affixes.

    Leaves the tables `functional` (F), `justified` (B) and, for affixes, `analysed`. Returns every round's F.
    """
    pairs, history = db.table("pairs"), []
    for name, column in ("functional", "element"), ("excluded", "element"), ("analysed", "item"):
        db.store(name, pairs.select(column).clear())
    db.store("justified", pairs.select("context").unique())
    if tokens:  # the first word must be first-order too: not one that, like a preposition, leads to the commonest words
        db.store("functional", db.table("words").sort("id").select(element="word").head(COMMONEST))
        db.store("excluded", db.frame("bootstrap/excluded", tokens=tokens, rate=LEADING_RATE).filter(side="before"))
    for size in range(1, rounds + 1):
        db.materialise("functional", "bootstrap/functional", by_type=by_type, size=size, least=MIN_DIVERSITY)
        db.materialise("justified", "bootstrap/justified")
        if tokens:
            leader = db.table("functional").filter(rank=1)  # never excluded, or F would swing between two sets
            db.store(
                "excluded",
                db.frame("bootstrap/excluded", tokens=tokens, rate=EXCLUDING_RATE).join(
                    leader, on="element", how="anti"
                ),
            )
        else:
            db.materialise("analysed", "bootstrap/analysed")
        history.append(
            db.table("functional").sort("rank").with_columns(round=size, contexts=len(db.table("justified")))
        )
    return pl.concat(history)


def find(data: TrainingData, rounds: int, by_type: bool) -> Findings:
    """Needs the table `words`."""
    db, least = data.db, 1 + data.tokens // TOKENS_PER_ACCIDENT
    histories, analyses = [], {}
    for task in ("endings", "prefixes"):
        db.materialise(
            "pairs", "bootstrap/splits", prefixes=task == "prefixes", longest=MAX_AFFIX, words=MAX_WORDS, stem=MIN_STEM
        )
        histories.append(bootstrap(db, rounds, by_type).with_columns(task=pl.lit(task)))
        analyses[task] = db.table("analysed").rename({"item": "word"})

    counting.tally(data, "pair_counts", partial(_pairs, db.table("words").sort("id")["word"].head(MAX_WORDS)))
    db.materialise("bigrams", "bootstrap/bigrams", size=MAX_WORDS)
    db.materialise("pairs", "bootstrap/word_pairs", least=least)
    histories.append(bootstrap(db, rounds, by_type, data.tokens).with_columns(task=pl.lit("words")))

    # F has two halves: words that take the contexts of its leader (determiners, in English), and the rest (modals).
    likeness = db.frame("bootstrap/likeness", often=OFTEN)
    first_order = likeness.select("word", is_modal=pl.col("likeness") < MODAL_LIKENESS * pl.col("likeness").median())
    db.put("first_order", first_order)
    words = db.frame("bootstrap/word_facts", least=least, words=MAX_WORDS)
    words = words.join(analyses["endings"].rename({"affix": "ending"}), on="word", how="left", maintain_order="left")
    words = words.join(
        analyses["prefixes"].select("word", prefix="affix"), on="word", how="left", maintain_order="left"
    )
    return Findings(pl.concat(histories), first_order, words, data.tokens)


def _pairs(words: pl.Series, text: Sentences) -> dict[str, Array]:
    """Each word with the next as one number; -1 where either is rare or not alphabetic."""
    numbers = np.where(
        text.words.str.contains(r"^[\p{L}\p{M}]+$").to_numpy(), index_in(text.words, words), np.int32(-1)
    )[text.ids]
    following = text.shifted(numbers, 1, -1)
    return {"pair": np.where((numbers < 0) | (following < 0), np.int32(-1), numbers * np.int32(MAX_WORDS) + following)}
