"""The model's knowledge of single words: made from the teacher's lexicon and a treebank, and stored as tables."""

import numpy as np
import polars as pl

from corpusdb.languages.evidence import looked_up, titled
from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.features import WORD_COLUMNS, Vocabulary
from corpusdb.methods.common.prior import GUESSED, ORIGIN_NAMES, SHAPE, UNSEEN_CAPITAL_SHARE, Prior, normalised
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import index_in

MAX_WORDS = 150_000  # rarer words are tagged by their suffixes, shape and context
OWN_GROUPS = 150  # the commonest words, which are each a group
SECOND_STATE = 0.1  # the probability from which a word's second state is part of its class
PROFILE_STEPS = [0.03, 0.2, 0.6]
LISTINGS = ("lacks", "has in lower case only", "has with a capital only", "has with and without a capital")
MIN_SHARE = 0.002
MIN_TREEBANK_TOKENS = 4  # a rarer word would give its tag away, and the student would learn nothing else


def from_teacher(grammar: Grammar, prior: Prior, entries: Array) -> tuple[pl.DataFrame, Array]:
    """Rows for the words and for the pack's patterns, and their [row, tag] probabilities."""
    n = prior.words["n"].to_numpy()
    kept = np.flatnonzero((np.arange(len(n)) < MAX_WORDS) & (n > 0) | ~np.isin(prior.origin, (GUESSED, SHAPE)))
    capital = UNSEEN_CAPITAL_SHARE * grammar.capitals.patterns[-1][1]
    patterns = grammar.closed.patterns + [
        (p, (1 - UNSEEN_CAPITAL_SHARE) * w + capital) for p, w in grammar.suffixes.patterns
    ]
    states = np.concatenate([entries[kept], [weights for _, weights in patterns]])
    words = prior.words[kept].with_columns(origin=pl.Series(ORIGIN_NAMES).gather(prior.origin[kept]))
    rows = pl.concat([words, pl.DataFrame({"pattern": [pattern for pattern, _ in patterns]})], how="diagonal")

    shares = np.stack([states[:, grammar.tag_of_state == tag].sum(1) for tag in range(len(grammar.tags))], 1)
    names, ranked = pl.Series(grammar.states), np.argsort(-states, axis=1, kind="stable")
    first, second = ranked[:, 0], ranked[:, min(1, len(names) - 1)]
    runner_up = pl.when(pl.Series(states[np.arange(len(states)), second] > SECOND_STATE)).then(names.gather(second))
    levels = np.digitize(shares, PROFILE_STEPS)
    marks = [
        pl.Series([None, f"seldom {tag}", f"often {tag}", f"mostly {tag}"]).gather(levels[:, n])
        for n, tag in enumerate(grammar.tags)
    ]
    return rows.with_columns(
        pl.concat_str([names.gather(first), runner_up], separator=" ", ignore_nulls=True).alias("class"),
        profile=pl.concat_str([mark.alias(str(n)) for n, mark in enumerate(marks)], separator=", ", ignore_nulls=True),
    ), shares


def from_counts(words: pl.DataFrame) -> pl.DataFrame:
    """Rows for a language with no pack."""
    return pl.concat(
        [words.head(MAX_WORDS).with_columns(origin=pl.lit("corpus")), pl.DataFrame({"pattern": ["."]})], how="diagonal"
    )


def finish(
    rows: pl.DataFrame, shares: Array, gold: pl.DataFrame | None, is_treebank: bool, entries: pl.DataFrame
) -> Vocabulary:
    """`gold` has a row per word and gold tag, with its count `n`; `entries` are the dictionary's."""
    rows = pl.concat([pl.DataFrame(schema=dict.fromkeys(WORD_COLUMNS, pl.String)), rows], how="diagonal")
    if gold is not None:
        new = gold.select("word").unique().join(rows, on="word", how="anti").sort("word")
        before = Vocabulary(rows, shares)
        like = before.find(new["word"])  # a new word starts as the pattern that it matches
        added = rows[like].with_columns(word=new["word"], pattern=pl.lit(None, pl.String), origin=pl.lit("treebank"))
        rows = pl.concat([rows[: len(before.words)], added, rows[len(before.words) :]])
        shares = np.insert(shares, len(before.words), shares[like], axis=0)
    if gold is not None and is_treebank:
        rows = rows.drop("treebank class").join(_treebank_classes(gold), on="word", how="left", maintain_order="left")
    capitals = (pl.col("capital_middle") + 0.5) / (pl.col("capital_middle") + pl.col("lower") + 1)
    labels = ["hardly ever", "seldom", "sometimes", "mostly", "nearly always"]
    steps = pl.sum_horizontal(capitals > step for step in (0.03, 0.2, 0.55, 0.85))
    is_common = (pl.int_range(pl.len()) < OWN_GROUPS) & pl.col("word").is_not_null()
    in_lower_case, with_capital = (looked_up(entries, w).is_not_null() for w in (rows["word"], titled(rows["word"])))
    rows = rows.with_columns(
        dictionary=pl.when(pl.col("word").is_not_null() & (len(entries) > 0)).then(
            pl.Series(LISTINGS).gather(in_lower_case.cast(pl.Int8) + 2 * with_capital.cast(pl.Int8))
        ),
        capitals=pl.when(pl.col("n") > 0)
        .then(steps.replace_strict(range(5), labels))
        .otherwise(pl.lit("at an unknown rate")),
        group=pl.when(is_common)
        .then("'" + pl.col("word") + "'")
        .otherwise(pl.coalesce("class", "treebank class", pl.lit("?"))),
    )
    return Vocabulary(
        rows.select("word", "pattern", "origin", *WORD_COLUMNS), normalised(shares * (shares >= MIN_SHARE)).round(4)
    )


def _treebank_classes(gold: pl.DataFrame) -> pl.DataFrame:
    total = pl.col("n").sum().over("word")
    usual = gold.filter(total >= MIN_TREEBANK_TOKENS, pl.col("n") >= 0.03 * total).sort("word", "tag")
    return usual.group_by("word").agg(pl.col("tag").str.join(" ").alias("treebank class"))


def to_tables(vocabulary: Vocabulary, tags: list[str]) -> dict[str, pl.DataFrame]:
    rows, columns = np.nonzero(vocabulary.shares)
    shares = pl.DataFrame(
        {
            "row": rows.astype(np.int32),
            "tag": pl.Series(tags).gather(columns),
            "weight": vocabulary.shares[rows, columns],
        }
    )
    return {"vocabulary": vocabulary.rows, "shares": shares}


def from_tables(tables: dict[str, pl.DataFrame], tags: list[str]) -> Vocabulary:
    rows, given = tables["vocabulary"], tables["shares"]
    rows = pl.concat([rows, pl.DataFrame(schema=dict.fromkeys(WORD_COLUMNS, pl.String))], how="diagonal")
    shares = np.zeros((len(rows), len(tags)), np.float32)
    shares[given["row"].to_numpy(), index_in(given["tag"], pl.Series(tags))] = given["weight"].to_numpy()
    return Vocabulary(rows, shares)
