"""`run`, `load` and `tag`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import show_summary


def run(
    inputs: o.Inputs,
    corpus: Annotated[str, Option(metavar="NAME", help="The corpus to load into.")] = "main",
    lang: o.Lang = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="The model to use or train. Default: the method's name.")
    ] = None,
    method: Annotated[str | None, Option(metavar="NAME", help="How to train it. Default: auto.")] = None,
    retrain: Annotated[bool, Option("--retrain", help="Train a new version of the model, and tag again.")] = False,
    format: o.InputFormat = None,
    encoding: o.Encoding = None,
    text_column: o.TextColumn = None,
    id_column: o.IdColumn = None,
    on_error: o.OnError = None,
    prune: o.Prune = False,
    exclude: o.Exclude = None,
    metadata: o.Metadata = None,
    unique: o.Unique = None,
    max_rejects: o.MaxRejects = None,
    max_removed: o.MaxRemoved = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Load what is new, train a model unless it exists, and tag."""
    with o.job("run", as_json, warehouse, workers, memory_limit, scheduler, wait) as opened:
        summary = opened.run(
            inputs, corpus=corpus, model=model, method=method, retrain=retrain, lang=lang, format=format,
            encoding=encoding, text_column=text_column, id_column=id_column, on_error=on_error, prune=prune,
            unique=unique, max_rejects=max_rejects, max_removed=max_removed,
            exclude=exclude, metadata=metadata,
        )  # fmt: skip
    show_summary(summary, as_json)


def load(
    corpus: o.Corpus,
    inputs: o.Inputs,
    lang: o.Lang = None,
    format: o.InputFormat = None,
    encoding: o.Encoding = None,
    text_column: o.TextColumn = None,
    id_column: o.IdColumn = None,
    on_error: o.OnError = None,
    prune: o.Prune = False,
    exclude: o.Exclude = None,
    metadata: o.Metadata = None,
    unique: o.Unique = None,
    max_rejects: o.MaxRejects = None,
    max_removed: o.MaxRemoved = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Tokenise files into a corpus. Unchanged files cost nothing."""
    with o.job("load", as_json, warehouse, workers, memory_limit, scheduler, wait) as opened:
        summary = opened.load(
            corpus, inputs, lang=lang, format=format, encoding=encoding, text_column=text_column, id_column=id_column,
            on_error=on_error, prune=prune, unique=unique, max_rejects=max_rejects, max_removed=max_removed,
            exclude=exclude, metadata=metadata,
        )  # fmt: skip
    show_summary(summary, as_json)


def tag(
    corpus: o.Corpus,
    model: o.Model,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Tag whatever of a corpus the model has not tagged yet."""
    with o.job("tag", as_json, warehouse, workers, memory_limit, scheduler, wait) as opened:
        summary = opened.tag(corpus, model)
    show_summary(summary, as_json)
