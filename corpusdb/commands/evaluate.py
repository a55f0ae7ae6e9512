"""`eval` and `compare`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import output, percent, show, show_json, table
from corpusdb.commands.rows import Bom, Style, write_rows

_CLUSTERS = {
    "many_to_one": "many-to-one",
    "one_to_one": "greedy one-to-one",
    "v_measure": "V-measure",
    "type_accuracy": "type accuracy",
}
_BREAKDOWNS = {"by_stage": "class given by", "by_sub_model": "decided by"}
_FEATURES = {
    "mean": "mean of the main ones",
    "whole": "tokens with all of theirs right",
    "extra": "given where the treebank gives none",
}
_MEASURES = ["precision", "recall", "f1"]
_GROUPS = {
    "open_class": "tagged as open-class",
    "ambiguous": "ambiguous",
    "unknown": "unknown",
    "confident": "confidence ≥ 0.9",
    "unsure": "confidence < 0.9",
    "lemmas": "lemmas",
    "fine_tags": "fine tags",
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


def compare(
    corpus: o.AnyCorpusArgument = None,
    models: Annotated[
        list[str] | None, Argument(metavar="MODEL", help="Default: every model for the corpus's language.")
    ] = None,
    train: Annotated[
        bool, Option("--train", help="First train each method that has no model yet, and tag the corpus with them all.")
    ] = False,
    gold: o.Gold = None,
    tag_map: o.Map = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    bom: Bom = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
) -> None:
    """Put models side by side: their accuracy where there are gold tags, and their agreement with auto."""
    opened = open_warehouse(warehouse, workers=workers, memory_limit=memory_limit, scheduler=scheduler, wait=wait)
    style = Style.of(path, format, exact=exact, bom=bom)
    with output(path, opened.path) as sink:
        rows = opened.compare(corpus, models, train=train, gold=gold, map=tag_map)
        if style.format == "table":
            sink.write(f"{_comparison_table(rows.to_dicts())}\n".encode())
        else:
            write_rows([rows], style, sink)


def _comparison_table(rows: list[dict[str, Any]]) -> str:
    """The shares are in percent, and the notes stand under the table."""
    names = ["model", "method", "tag_set"]
    shares = ["coarse_accuracy", "many_to_one", "agreement"]
    cells = []
    for row in rows:
        rules = "-" if row["rules"] is None else row["rules"]
        cells.append([*(row[name] or "-" for name in names), *(percent(row[name]) for name in shares), rules])
    models_by_note = defaultdict(list)
    for row in rows:
        models_by_note[row["note"]].append(row["model"])
    notes = [f"{', '.join(models)}: {note}" for note, models in models_by_note.items() if note]
    if scored := next((row for row in rows if row["scored"]), None):
        notes.insert(0, f"Scored on the {scored['scored']:,} tokens that have a gold {scored['gold']} tag.")
    return "\n\n".join([table([*names, *shares, "rules"], cells), "\n".join(notes)]).rstrip()


def _sections(scores: dict[str, Any]) -> Iterator[str]:
    """The paragraphs and tables of the scores that there are."""
    yield _heading(scores)
    if scores["induced"]:
        yield table(["induced tags", "score"], [(label, percent(scores[key])) for key, label in _CLUSTERS.items()])
        yield "Below, each induced tag stands for its commonest gold tag."
    groups = {label: scores[key] for key, label in _GROUPS.items() if key in scores}
    yield _accuracy_table("", {"all": scores} | groups)
    if scores.get("coarse_accuracy") is not None and not scores["coarse"]:
        yield f"in the twelve coarse tags, as `compare` scores it: {percent(scores['coarse_accuracy'])}"
    if "folds" in scores:
        yield f"pooled over {len(scores['folds'])} folds; standard deviation {percent(scores['standard_deviation'])}"
    for key, label in _BREAKDOWNS.items():
        if key in scores:
            yield _accuracy_table(label, scores[key])
    if features := scores.get("features"):
        yield _accuracy_table("feature", features["by_feature"])
        yield table(["all features", "score"], [(label, percent(features[key])) for key, label in _FEATURES.items()])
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
    if scores["coarse"]:
        heading += ", in the twelve coarse tags, since the tag sets differ"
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
