"""`eval`."""

from typing import Annotated, Any

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import percent, show, show_json, table

_CLUSTERS = {
    "many_to_one": "many-to-one",
    "one_to_one": "greedy one-to-one",
    "v_measure": "V-measure",
    "type_accuracy": "type accuracy",
}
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
    scores = o.open_warehouse(warehouse).evaluate(corpus, model, gold=gold, map=tag_map, folds=folds)
    if as_json:
        show_json(scores)
    else:
        show("\n\n".join(_sections(scores)))


def _sections(scores: dict[str, Any]) -> list[str]:
    def rows(groups: dict[str, dict[str, Any]]) -> list[tuple[Any, ...]]:
        return [(name, group["tokens"], group["errors"], percent(group["accuracy"])) for name, group in groups.items()]

    through = f", mapped by {scores['map']}" if scores["map"] else ""
    sections = [f"model {scores['model']} on {scores['corpus']}, against {scores['gold']}{through}"]
    if scores.get("unlabelled"):
        sections[0] += f"; {scores['unlabelled']:,} tokens have no such tag, and are not scored"
    if scores["induced"]:
        sections.append(
            table(["induced tags", "score"], [(label, percent(scores[key])) for key, label in _CLUSTERS.items()])
        )
        sections.append("Below, each induced tag stands for its commonest gold tag.")
    groups = {"all": scores} | {label: scores[key] for key, label in _GROUPS.items() if key in scores}
    sections.append(table(["", "tokens", "errors", "accuracy"], rows(groups)))
    if "folds" in scores:
        sections.append(
            f"pooled over {len(scores['folds'])} folds; standard deviation {percent(scores['standard_deviation'])}"
        )
    for key, label in ("by_stage", "class given by"), ("by_sub_model", "decided by"):
        if key in scores:
            sections.append(table([label, "tokens", "errors", "accuracy"], rows(scores[key])))
    measures = ["precision", "recall", "f1"]
    if lists := scores.get("closed_class_precision"):
        heading = ["closed-class precision at", *lists["model"]]
        sections.append(
            table(heading, [(name, *(percent(at.get(k)) for k in heading[1:])) for name, at in lists.items()])
        )
    if endings := scores.get("endings"):
        heading = ["endings, against lemmas and features (not CELEX)", *measures]
        sections.append(table(heading, [(" ".join(endings["scored"]), *(percent(endings[m]) for m in measures))]))
    per_tag = [(tag, row["tokens"], *(percent(row[m]) for m in measures)) for tag, row in scores["per_tag"].items()]
    return [*sections, table(["tag", "tokens", *measures], per_tag)]
