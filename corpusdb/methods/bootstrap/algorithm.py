"""Algorithm 1 (section 2.2), for affixes and for words.

It reads the table `pairs`, in which an `element` stands `n` times with a `context`: an affix with a stem, or a word
with the next word. Round k makes three sets anew, each a table with a query in `sql/bootstrap/`:

- F, `functional`: the k elements that are the most diverse, if only the contexts in B count;
- B, `justified`: the contexts that occur with more than one element of F;
- R, `excluded`: the words that stand next to those of F, and so cannot join it.

Diversity is the number of different contexts (the paper's typeC) if `by_type` is true, and else of tokens (tokenC).
"""

import polars as pl

from corpusdb.methods.common import counting
from corpusdb.store.database import Database

MIN_DIVERSITY = 2
# The paper's R has every word that is ever next to F, which leaves almost none. Here a word must be there at this
# multiple of the rate that chance would give, a rule that depends on neither the corpus's size nor F's share of it.
EXCLUDING_RATE = 0.15
# The first word of F must be first-order too. So a word is excluded from the first round if, like a preposition, it
# stands before so many of the commonest words at this multiple of the chance rate.
COMMONEST_WORDS = 10
FIRST_EXCLUDING_RATE = 0.2


def bootstrap_affixes(db: Database, rounds: int, by_type: bool) -> pl.DataFrame:
    """Find the productive affixes. Returns each round's F: element, diversity, rank, round, and contexts (B's size).

    R stays empty. Instead, a word that F and B already explain supports no new affix. Such words are left in the
    table `analysed`.
    """
    _initialise(db)
    history = []
    for number in range(1, rounds + 1):
        history.append(_run_round(db, number, by_type))
        db.materialise("analysed", "bootstrap/analysed")
    return pl.concat(history)


def bootstrap_words(db: Database, rounds: int, by_type: bool, tokens: int) -> pl.DataFrame:
    """Find the first-order function words of a corpus of so many tokens. Returns each round's F, as for affixes.

    It also reads the tables `words` and `bigrams`, and leaves the last F in `functional`.
    """
    _initialise(db)
    _exclude_words_before_commonest(db, tokens)
    history = []
    for number in range(1, rounds + 1):
        history.append(_run_round(db, number, by_type))
        _exclude_neighbours(db, tokens)
    return pl.concat(history)


def _initialise(db: Database) -> None:
    """At first every context is justified, and the other sets are empty."""
    pairs = db.table("pairs")
    db.store("justified", pairs.select("context").unique())
    db.store("functional", pairs.select("element").clear())
    db.store("excluded", pairs.select("element").clear())
    db.store("analysed", pairs.select("item").clear())


def _run_round(db: Database, number: int, by_type: bool) -> pl.DataFrame:
    """Make F and then B anew, and return F."""
    db.materialise("functional", "bootstrap/functional", by_type=by_type, size=number, min_diversity=MIN_DIVERSITY)
    db.materialise("justified", "bootstrap/justified")
    return db.table("functional").sort("rank").with_columns(round=number, contexts=len(db.table("justified")))


def _exclude_words_before_commonest(db: Database, tokens: int) -> None:
    """Make the first R, for which the commonest words stand in for F."""
    commonest = counting.words_by_frequency(db).head(COMMONEST_WORDS)
    db.store("functional", commonest.to_frame("element"))
    neighbours = db.frame("bootstrap/excluded", tokens=tokens, rate=FIRST_EXCLUDING_RATE)
    db.store("excluded", neighbours.filter(side="before"))


def _exclude_neighbours(db: Database, tokens: int) -> None:
    """Make R anew. The first word of F is never excluded, or F would swing between two sets."""
    first_word = db.table("functional").filter(rank=1)
    neighbours = db.frame("bootstrap/excluded", tokens=tokens, rate=EXCLUDING_RATE)
    db.store("excluded", neighbours.join(first_word, on="element", how="anti"))
