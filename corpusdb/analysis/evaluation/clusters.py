"""Scores that do not depend on what the tags are called, from a table of outcomes.

A method that induces its tags gives clusters with arbitrary names. To score them, each is mapped to a gold tag.
"""

import numpy as np
import polars as pl

from corpusdb.analysis.evaluation.accuracy import confusion

MEASURES = ("many_to_one", "one_to_one", "v_measure", "type_accuracy")


def scores(outcomes: pl.DataFrame) -> dict[str, float]:
    """The value of each of `MEASURES`."""
    greedy_mapping = one_to_one(outcomes)
    return {
        "many_to_one": many_to_one_accuracy(outcomes),
        "one_to_one": _mapped_accuracy(outcomes, greedy_mapping),
        "v_measure": _v_measure(outcomes),
        "type_accuracy": _mapped_accuracy(_word_types(outcomes), greedy_mapping),
    }


def many_to_one(outcomes: pl.DataFrame) -> dict[str, str]:
    """Map each tag to its commonest gold tag."""
    commonest = confusion(outcomes).unique("tag", keep="first", maintain_order=True)
    return dict(commonest.select("tag", "gold").iter_rows())


def many_to_one_accuracy(outcomes: pl.DataFrame) -> float:
    """The share of the tokens that are right once each tag stands for its commonest gold tag."""
    return _mapped_accuracy(outcomes, many_to_one(outcomes))


def one_to_one(outcomes: pl.DataFrame) -> dict[str, str]:
    """Map tags to gold tags greedily: the commonest pair first, and no gold tag twice."""
    mapping: dict[str, str] = {}
    for gold, tag in confusion(outcomes).select("gold", "tag").iter_rows():
        if tag not in mapping and gold not in mapping.values():
            mapping[tag] = gold
    return mapping


def _mapped_accuracy(outcomes: pl.DataFrame, mapping: dict[str, str]) -> float:
    is_right = pl.col("tag").replace_strict(mapping, default=None) == pl.col("gold")
    return outcomes.select(pl.col("n").filter(is_right).sum() / pl.col("n").sum()).item()


def _word_types(outcomes: pl.DataFrame) -> pl.DataFrame:
    """Outcomes in which each form counts once, with its commonest tag and its commonest gold tag."""
    tags = _commonest_per_form(outcomes, "tag")
    gold_tags = _commonest_per_form(outcomes, "gold")
    return tags.join(gold_tags, on="form").with_columns(n=1)


def _commonest_per_form(outcomes: pl.DataFrame, column: str) -> pl.DataFrame:
    counts = outcomes.group_by("form", column).agg(pl.col("n").sum())
    ordered = counts.sort("n", column, descending=[True, False])
    return ordered.unique("form", keep="first").drop("n")


def _v_measure(outcomes: pl.DataFrame) -> float:
    """The harmonic mean of homogeneity and completeness, which is 2 I(gold; tag) / (H(gold) + H(tag))."""
    summed_entropies = _entropy(outcomes, "gold") + _entropy(outcomes, "tag")
    if not summed_entropies:
        return 1.0
    mutual_information = summed_entropies - _entropy(outcomes, "gold", "tag")
    return 2 * mutual_information / summed_entropies


def _entropy(outcomes: pl.DataFrame, *columns: str) -> float:
    counts = outcomes.group_by(columns).agg(pl.col("n").sum())["n"]
    shares = np.sort(counts.to_numpy()) / float(counts.sum())  # sorted, so that the sum has a fixed order
    return float(-(shares * np.log(shares)).sum())
