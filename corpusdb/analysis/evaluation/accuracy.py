"""Accuracy from a table of outcomes: overall, on ambiguous and unknown tokens, per tag, and by sub-model."""

from typing import Any

import polars as pl

_N, _RIGHT = pl.col("n"), pl.col("gold") == pl.col("tag")
_CANDIDATES = pl.col("candidates").str.split(" ")
_AMBIGUOUS = _CANDIDATES.list.len() > 1
_POSSIBLE = _CANDIDATES.list.contains(pl.col("gold"))


def share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _score(table: pl.DataFrame) -> dict[str, Any]:
    tokens, right = table.select(_N.sum(), _N.filter(_RIGHT).sum().alias("right")).row(0)
    return {"tokens": tokens, "errors": tokens - right, "accuracy": share(right, tokens)}


def _by_chance(table: pl.DataFrame) -> float | None:
    """The expected accuracy of choosing among each token's candidates at random."""
    hits = _POSSIBLE / _CANDIDATES.list.len()
    return share(table.select((_N * hits).sum()).item(), int(table["n"].sum()))


def accuracy(table: pl.DataFrame) -> dict[str, Any]:
    ambiguous = table.filter(_AMBIGUOUS)
    scores: dict[str, Any] = _score(table) | {
        "random_choice": _by_chance(table),
        "ambiguous": _score(ambiguous) | {"random_choice": _by_chance(ambiguous)},
        "unknown": _score(table.filter(~pl.col("known"))),
        "per_tag": _per_tag(table),
    }
    if table["kind"].null_count() < len(table):
        # As in Table 5 of Zhao and Marcus: no sub-model is blamed where the lexicon lacks the gold tag.
        decided = table.filter(_AMBIGUOUS & _POSSIBLE).sort("kind")
        scores["by_sub_model"] = {
            str(kind): _score(rows) for (kind,), rows in decided.group_by("kind", maintain_order=True)
        }
        scores["by_sub_model"]["gold tag not in lexicon"] = _score(table.filter(~_POSSIBLE))
    if table["stage"].null_count() < len(table):
        stages = table.sort(pl.col("n").sum().over("stage"), "stage", descending=True).group_by(
            "stage", maintain_order=True
        )
        scores["by_stage"] = {str(stage): _score(rows) for (stage,), rows in stages}
    if table["confident"].null_count() < len(table):
        scores["confident"] = _score(table.filter("confident"))
        scores["unsure"] = _score(table.filter(~pl.col("confident")))
    return scores


def confusion(table: pl.DataFrame) -> pl.DataFrame:
    """One row per gold tag and chosen tag, commonest first."""
    return table.group_by("gold", "tag").agg(_N.sum()).sort("n", "gold", "tag", descending=[True, False, False])


def _per_tag(table: pl.DataFrame) -> dict[str, dict[str, Any]]:
    gold, chosen = (dict(table.group_by(side).agg(_N.sum()).iter_rows()) for side in ("gold", "tag"))
    right = dict(table.filter(_RIGHT).group_by("tag").agg(_N.sum()).iter_rows())
    return {
        tag: {
            "tokens": gold.get(tag, 0),
            "precision": share(right.get(tag, 0), chosen.get(tag, 0)),
            "recall": share(right.get(tag, 0), gold.get(tag, 0)),
            "f1": share(2 * right.get(tag, 0), gold.get(tag, 0) + chosen.get(tag, 0)),
        }
        for tag in sorted(gold.keys() | chosen.keys(), key=lambda tag: (-gold.get(tag, 0), tag))
    }
