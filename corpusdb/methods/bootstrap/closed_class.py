"""The closed-class list (section 3.2): the most diverse words, less those that do not behave like function words.

Each function gives a list of `count` words: rank, word, and diversity by the `measure` typeC or tokenC.
"""

import polars as pl

from corpusdb.methods.bootstrap.findings import Findings

MAX_AFTER_FUNCTIONAL = 0.05  # in the paper's filter: the share of a word's tokens that may follow F

# Our penalties on a word's log diversity, chosen on English, German, Indonesian, Russian, Spanish and Swedish.
AFTER_COMMON_PENALTY = 1.5
AFTER_ONE_WORD_PENALTY = 0.5
AFTER_FUNCTIONAL_PENALTY = 0.5
MAX_AFTER_FUNCTIONAL_RATE = 10  # as a multiple of the chance rate; a higher one costs no more
CAPITAL_PENALTY = 4.5
LENGTH_PENALTY = 0.5
BEFORE_WORD_SMOOTHING = 0.01


def baseline(findings: Findings, measure: str, count: int) -> pl.DataFrame:
    """The most diverse words, with no filter."""
    return _ranked(findings.words, pl.col(measure), measure, count)


def papers_list(findings: Findings, measure: str, count: int) -> pl.DataFrame:
    """F, and the words that have no ending and seldom follow F. This needs F to be articles."""
    is_first_order = pl.col("word").is_in(findings.first_order["word"].implode())
    seldom_follows = _share("after_functional") <= MAX_AFTER_FUNCTIONAL
    words = findings.words.filter(is_first_order | (pl.col("ending").is_null() & seldom_follows))
    return _ranked(words, pl.col(measure), measure, count)


def extended_list(findings: Findings, measure: str, count: int) -> pl.DataFrame:
    """Ours, which needs no article. A word's score falls by degrees, so there is no threshold to suit to a corpus.

    In any language, content words follow the commonest words, and often one of them above all. A function word is
    short, has no capital, and goes on to another word.
    """
    first_order = findings.words.join(findings.first_order, on="word", how="semi")
    chance_rate = first_order["tokenC"].sum() / findings.tokens
    rate_after_functional = (_share("after_functional") / chance_rate).clip(0, MAX_AFTER_FUNCTIONAL_RATE)

    score = pl.col(measure).log1p()
    score -= AFTER_COMMON_PENALTY * _share("after_common")
    score -= AFTER_ONE_WORD_PENALTY * _share("after_one_word")
    score -= AFTER_FUNCTIONAL_PENALTY * rate_after_functional.log1p()
    score -= CAPITAL_PENALTY * _share("capital_middle")
    score -= LENGTH_PENALTY * pl.col("word").str.len_chars().log()
    score += (_share("before_word") + BEFORE_WORD_SMOOTHING).log()
    return _ranked(findings.words, score, measure, count)


def _share(column: str) -> pl.Expr:
    """One of the counts of `word_facts.sql`, as a share of the word's tokens."""
    return pl.col(column) / pl.col("tokenC")


def _ranked(words: pl.DataFrame, score: pl.Expr, measure: str, count: int) -> pl.DataFrame:
    best = words.sort(score, descending=True, maintain_order=True).head(count)
    return best.select("word", diversity=measure).with_row_index("rank", 1)
