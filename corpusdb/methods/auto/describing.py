"""The window model's weights in plain words."""

import polars as pl

from corpusdb.methods.common.base import rules_table

MAX_RULES = 5_000
_WHERE = {-2: "the word two before", -1: "the word before", 0: "the word", 1: "the next word", 2: "the word two after"}
_WHAT = {
    "word": 'is "{}"',
    "class": "is of class {}",
    "treebank class": "is {} in the treebank",
    "profile": "is {}",
    "spelling": "is {}",
    "capitals": "is one that the corpus capitalises {}",
    "shape": "has the shape {}",
    "prefix": 'starts with "{}"',
} | {f"suffix{size}": 'ends in "{}"' for size in (1, 2, 3, 4)}


def condition(feature: str, offset: int, value: str, neighbour: str | None) -> str:
    if feature == "groups":
        return f"{value} stands {'before' if offset > 0 else 'after'} {neighbour}"
    if feature == "group and place":
        return f"{value} stands {neighbour}"
    return f"{_WHERE[offset]} {_WHAT[feature].format(value)}"


def rules(weights: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The table `rules`: the features that weigh most, each with its tag. And `weights`, linked to it."""
    keys, weights = ["feature", "offset", "value", "neighbour"], weights.with_row_index()
    # A word's own class only repeats the lexicon.
    repeats = (pl.col("offset") == 0) & pl.col("feature").is_in(["class", "treebank class", "profile"])
    best = weights.filter(pl.col("weight") > 0, ~repeats).sort("weight", descending=True, maintain_order=True)
    best = best.unique(keys, keep="first", maintain_order=True)
    best = best.sort(pl.col("weight") ** 2 * pl.col("support").log1p(), descending=True, maintain_order=True).head(
        MAX_RULES
    )
    best = best.with_columns(
        context=pl.Series([condition(*row) for row in best.select(keys).iter_rows()], dtype=pl.String)
    )
    score, description = pl.col("weight").cast(pl.Float64).round(3), pl.format("favour {} where {}", "tag", "context")
    listed = best.select("context", "tag", "support", score=score, kind="feature", description=description)
    numbers = best.select("index", rule=pl.int_range(1, pl.len() + 1, dtype=pl.Int32))
    return {
        "rules": rules_table(listed),
        "weights": weights.join(numbers, on="index", how="left", maintain_order="left").drop("index"),
    }
