"""Accuracy from a table of outcomes: overall, on ambiguous and unknown tokens, per tag, and by sub-model."""

from typing import Any

import polars as pl

_IS_RIGHT = pl.col("gold") == pl.col("tag")
_CANDIDATES = pl.col("candidates").str.split(" ")
_IS_AMBIGUOUS = _CANDIDATES.list.len() > 1
_GOLD_IS_CANDIDATE = _CANDIDATES.list.contains(pl.col("gold"))


def accuracy(outcomes: pl.DataFrame) -> dict[str, Any]:
    """All the scores that compare tags by name. Some are only there for the methods that they apply to."""
    ambiguous = outcomes.filter(_IS_AMBIGUOUS)
    scores = score(outcomes)
    scores["random_choice"] = _accuracy_by_chance(outcomes)
    scores["ambiguous"] = score(ambiguous) | {"random_choice": _accuracy_by_chance(ambiguous)}
    scores["unknown"] = score(outcomes.filter(~pl.col("known")))
    scores["per_tag"] = _per_tag(outcomes)
    if outcomes["kind"].is_not_null().any():
        scores["by_sub_model"] = _by_sub_model(outcomes)
    if outcomes["stage"].is_not_null().any():
        scores["by_stage"] = _by_stage(outcomes)
    if outcomes["confident"].is_not_null().any():
        scores["confident"] = score(outcomes.filter("confident"))
        scores["unsure"] = score(outcomes.filter(~pl.col("confident")))
    return scores


def score(outcomes: pl.DataFrame) -> dict[str, Any]:
    """The tokens, the errors and the accuracy of some outcomes."""
    tokens = count_tokens(outcomes)
    right = count_tokens(outcomes.filter(_IS_RIGHT))
    return {"tokens": tokens, "errors": tokens - right, "accuracy": _share(right, tokens)}


def count_tokens(outcomes: pl.DataFrame) -> int:
    return int(outcomes["n"].sum())


def precision_and_recall(right: int, found: int, wanted: int) -> dict[str, float | None]:
    """Precision, recall and F1, where `right` of the things `found` are among those `wanted`."""
    return {
        "precision": _share(right, found),
        "recall": _share(right, wanted),
        "f1": _share(2 * right, found + wanted),
    }


def confusion(outcomes: pl.DataFrame) -> pl.DataFrame:
    """One row per `gold` tag and chosen `tag`, with its tokens `n`, the commonest first."""
    counts = outcomes.group_by("gold", "tag").agg(pl.col("n").sum())
    return counts.sort("n", "gold", "tag", descending=[True, False, False])


def _share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _accuracy_by_chance(outcomes: pl.DataFrame) -> float | None:
    """The expected accuracy of choosing among each token's candidates at random.

    Through a tag map, several of them may be right.
    """
    shares = outcomes.select("gold", candidate=_CANDIDATES, tokens=pl.col("n") / _CANDIDATES.list.len())
    right = shares.explode("candidate").filter(pl.col("candidate") == pl.col("gold"))
    expected_right = float(right["tokens"].sum())
    return _share(expected_right, count_tokens(outcomes))


def _per_tag(outcomes: pl.DataFrame) -> dict[str, dict[str, Any]]:
    """Each tag's gold tokens, precision, recall and F1, with the commonest gold tag first."""
    gold = _tokens_by(outcomes, "gold")
    chosen = _tokens_by(outcomes, "tag")
    right = _tokens_by(outcomes.filter(_IS_RIGHT), "tag")
    scores = {}
    for tag in sorted(gold.keys() | chosen.keys(), key=lambda tag: (-gold.get(tag, 0), tag)):
        tokens = gold.get(tag, 0)
        figures = precision_and_recall(right=right.get(tag, 0), found=chosen.get(tag, 0), wanted=tokens)
        scores[tag] = {"tokens": tokens, **figures}
    return scores


def _tokens_by(outcomes: pl.DataFrame, column: str) -> dict[str, int]:
    return dict(outcomes.group_by(column).agg(pl.col("n").sum()).iter_rows())


def _by_sub_model(outcomes: pl.DataFrame) -> dict[str, Any]:
    """The score of each kind of rule, as in Table 5 of Zhao and Marcus (2009).

    No sub-model is blamed where the lexicon lacks the gold tag.
    """
    decided = outcomes.filter(_IS_AMBIGUOUS & _GOLD_IS_CANDIDATE)
    scores = _score_groups(decided.sort("kind"), "kind")
    scores["gold tag not in lexicon"] = score(outcomes.filter(~_GOLD_IS_CANDIDATE))
    return scores


def _by_stage(outcomes: pl.DataFrame) -> dict[str, Any]:
    """The score of each way of finding a token's candidates, with the commonest first."""
    tokens_of_stage = pl.col("n").sum().over("stage")
    return _score_groups(outcomes.sort(tokens_of_stage, "stage", descending=True), "stage")


def _score_groups(outcomes: pl.DataFrame, column: str) -> dict[str, Any]:
    return {str(value): score(rows) for (value,), rows in outcomes.group_by(column, maintain_order=True)}
