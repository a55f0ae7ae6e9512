"""`eval`."""

from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import percent, show, show_json, table

_CLUSTERS = {
    "many_to_one": "many-to-one",
    "one_to_one": "greedy one-to-one",
    "v_measure": "V-measure",
    "type_accuracy": "type accuracy",
}
_BREAKDOWNS = {"by_stage": "class given by", "by_sub_model": "decided by"}
_MEASURES = ["precision", "recall", "f1"]
_GROUPS = {
    "open_class": "tagged as open-class",
    "ambiguous": "ambiguous",
    "unknown": "unknown",
    "confident": "confidence ≥ 0.9",
    "unsure": "confidence < 0.9",
    "lemmas": "lemmas",
}


def evaluate(
    corpus: o.Corpus,
    model: o.AnyModel = None,
    gold: o.Gold = None,
    tag_map: o.Map = None,
    folds: Annotated[
        int | None, Option(metavar="N", help="Cross-validate: train the model's method N times, each without one fold.")
    ] = None,
    warehouse: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Score a model against a corpus's gold tags. Nothing is stored."""
    scores = open_warehouse(warehouse).evaluate(corpus, model, gold=gold, map=tag_map, folds=folds)
    if as_json:
        show_json(scores)
    else:
        show("\n\n".join(_sections(scores)))


def _sections(scores: dict[str, Any]) -> Iterator[str]:
    """The paragraphs and tables of the scores that there are."""
    yield _heading(scores)
    if scores["induced"]:
        yield table(["induced tags", "score"], [(label, percent(scores[key])) for key, label in _CLUSTERS.items()])
        yield "Below, each induced tag stands for its commonest gold tag."
    groups = {label: scores[key] for key, label in _GROUPS.items() if key in scores}
    yield _accuracy_table("", {"all": scores} | groups)
    if "folds" in scores:
        yield f"pooled over {len(scores['folds'])} folds; standard deviation {percent(scores['standard_deviation'])}"
    for key, label in _BREAKDOWNS.items():
        if key in scores:
            yield _accuracy_table(label, scores[key])
    if lists := scores.get("closed_class_precision"):
        yield _closed_class_table(lists)
    if endings := scores.get("endings"):
        heading = ["endings, against lemmas and features (not CELEX)", *_MEASURES]
        yield table(heading, [[" ".join(endings["scored"]), *_measures(endings)]])
    per_tag = [[tag, row["tokens"], *_measures(row)] for tag, row in scores["per_tag"].items()]
    yield table(["tag", "tokens", *_MEASURES], per_tag)


def _heading(scores: dict[str, Any]) -> str:
    heading = f"model {scores['model']} on {scores['corpus']}, against {scores['gold']}"
    if scores["map"]:
        heading += f", mapped by {scores['map']}"
    if scores.get("unlabelled"):
        heading += f"; {scores['unlabelled']:,} tokens have no such tag, and are not scored"
    return heading


def _accuracy_table(label: str, groups: dict[str, dict[str, Any]]) -> str:
    rows = [[name, group["tokens"], group["errors"], percent(group["accuracy"])] for name, group in groups.items()]
    return table([label, "tokens", "errors", "accuracy"], rows)


def _closed_class_table(lists: dict[str, dict[str, float]]) -> str:
    ranks = list(lists["model"])
    rows = [[name, *(percent(precision.get(rank)) for rank in ranks)] for name, precision in lists.items()]
    return table(["closed-class precision at", *ranks], rows)


def _measures(scores: dict[str, Any]) -> list[str]:
    return [percent(scores[measure]) for measure in _MEASURES]
