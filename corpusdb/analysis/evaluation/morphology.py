"""Scoring a model's features and fine tags against a treebank's. They follow the model's own tags."""

from typing import Any

import polars as pl
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.store.columns import FEATURES, FINE_TAG
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.tagsets import features
from corpusdb.training.gold import strings

MIN_TOKENS = 200  # with a gold value, for a feature to count in the mean


def scores(tagged: TaggedCorpus, threads: Threads) -> dict[str, Any]:
    """`features` and `fine_tags`, each where both the model and the corpus have some."""
    inventory = tagged.model.features
    result = {}
    if inventory and (shards := tagged.corpus.shards_with("feats")):
        counts = _counts(tagged, shards, threads, gold_column="feats")
        result["features"] = _feature_scores(counts.with_columns(pl.col("gold", "chosen").fill_null("")))
    if features.FINE_TAG in inventory and (shards := tagged.corpus.shards_with("xpos")):
        counts = _counts(tagged, shards, threads, gold_column="xpos").drop_nulls("gold")
        known = counts.filter(pl.col("gold").is_in(inventory[features.FINE_TAG]))
        if _tokens(known) >= max(1, features.MIN_FINE_TAG_SHARE * _tokens(counts)):
            result["fine_tags"] = _accuracy(counts)
    return result


def _counts(tagged: TaggedCorpus, shards: list[Shard], threads: Threads, gold_column: str) -> pl.DataFrame:
    """One row per `gold` value, `chosen` one and gold `upos`, with its tokens `n`."""
    annotation = FEATURES if gold_column == "feats" else FINE_TAG

    def count(shard: Shard) -> pl.DataFrame:
        tokens = tagged.read(shard, [gold_column, "upos"])
        chosen = pl.Series(annotation.values(tokens).cast(pa.string()))
        rows = pl.DataFrame({"gold": strings(tokens, gold_column), "chosen": chosen, "upos": strings(tokens, "upos")})
        return rows.group_by("gold", "chosen", "upos").len("n")

    return pl.concat(threads.stream(count, shards)).cast({"n": pl.Int64}).group_by("gold", "chosen", "upos").sum()


def _feature_scores(counts: pl.DataFrame) -> dict[str, Any]:
    """The accuracy of each feature over the tokens to which the treebank gives it, and three figures for them all.

    mean   that of `features.MAIN`, as far as they have `MIN_TOKENS`
    extra  the share of the model's features that the treebank does not give the token, with whatever value
    whole  the share of the tokens whose universal features are all right, as the CoNLL 2018 shared task scored them
    """
    counts = counts.with_row_index("row")
    gold = _by_feature(counts, "gold")
    chosen = _by_feature(counts, "chosen")
    both = gold.join(chosen, on=["row", "name"], how="full", coalesce=True)
    both = both.join(counts.select("row", "upos", "n"), on="row")

    is_person_of_noun = (pl.col("name") == "Person") & pl.col("upos").is_in(["NOUN", "PROPN"]).fill_null(False)
    scored = both.drop_nulls("gold").filter(~is_person_of_noun).sort("name")
    by_feature = {str(name): _accuracy(rows) for (name,), rows in scored.group_by("name", maintain_order=True)}
    main = [
        one["accuracy"] for name, one in by_feature.items() if name in features.MAIN and one["tokens"] >= MIN_TOKENS
    ]

    given = both.drop_nulls("chosen")
    wrong = both.filter(pl.col("name").is_in(features.SCORED), pl.col("gold").ne_missing(pl.col("chosen")))
    return {
        "by_feature": by_feature,
        "mean": sum(main) / len(main) if main else None,
        "extra": _tokens(given.filter(pl.col("gold").is_null())) / max(1, _tokens(given)),
        "whole": 1 - _tokens(wrong.unique("row")) / _tokens(counts),
    }


def _by_feature(counts: pl.DataFrame, column: str) -> pl.DataFrame:
    """One row per `row` and feature: its `name`, and under the column's name its value."""
    each = features.by_feature(counts.select("row", features=column))
    return each.select("row", pl.col("value").alias(column), name="feature")


def _tokens(counts: pl.DataFrame) -> int:
    return int(counts["n"].sum())


def _accuracy(counts: pl.DataFrame) -> dict[str, Any]:
    tokens = _tokens(counts)
    errors = _tokens(counts.filter(pl.col("gold").ne_missing(pl.col("chosen"))))
    return {"tokens": tokens, "errors": errors, "accuracy": 1 - errors / tokens}
