"""Scores that do not depend on what the tags are called, from a table of outcomes."""

import numpy as np
import polars as pl

from corpusdb.analysis.evaluation.accuracy import confusion

MEASURES = ("many_to_one", "one_to_one", "v_measure", "type_accuracy")


def many_to_one(table: pl.DataFrame) -> dict[str, str]:
    """Each tag's commonest gold tag."""
    return dict(confusion(table).unique("tag", keep="first", maintain_order=True).select("tag", "gold").iter_rows())


def one_to_one(table: pl.DataFrame) -> dict[str, str]:
    """Greedily: the commonest pair first, and no gold tag twice."""
    mapping: dict[str, str] = {}
    for gold, tag, _ in confusion(table).iter_rows():
        if tag not in mapping and gold not in mapping.values():
            mapping[tag] = gold
    return mapping


def scores(table: pl.DataFrame) -> dict[str, float]:
    """Type accuracy is the share of word types whose commonest tag maps, one-to-one, to their commonest gold tag."""

    def share_right(rows: pl.DataFrame, mapping: dict[str, str]) -> float:
        right = pl.col("tag").replace_strict(mapping, default=None) == pl.col("gold")
        return rows.select(pl.col("n").filter(right).sum() / pl.col("n").sum()).item()

    def commonest(side: str) -> pl.DataFrame:
        counts = table.group_by("form", side).agg(pl.col("n").sum()).sort("n", side, descending=[True, False])
        return counts.unique("form", keep="first").drop("n")

    def entropy(*sides: str) -> float:
        shares = np.sort(table.group_by(sides).agg(pl.col("n").sum())["n"].to_numpy()) / float(table["n"].sum())
        return float(-(shares * np.log(shares)).sum())

    greedy, both = one_to_one(table), entropy("gold") + entropy("tag")
    return {
        "many_to_one": share_right(table, many_to_one(table)),
        "one_to_one": share_right(table, greedy),
        "v_measure": 2 * (both - entropy("gold", "tag")) / both if both else 1.0,
        "type_accuracy": share_right(commonest("tag").join(commonest("gold"), on="form").with_columns(n=1), greedy),
    }
