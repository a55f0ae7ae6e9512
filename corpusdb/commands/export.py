"""`export`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o


def export(
    corpus: o.Corpus,
    model: o.AnyModel = None,
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="FORMAT",
            help="conllu, vertical, slash, underscore, jsonl, parquet or apertium. Default: by the name of "
            "--output, else conllu.",
        ),
    ] = None,
    where: o.Where = None,
    since: Annotated[
        str | None, Option(metavar="RUN_ID", help="Only the documents that were loaded or tagged anew after that run.")
    ] = None,
    path: o.Output = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Write a tagged corpus out, in corpus order."""
    o.open_warehouse(warehouse, workers).export(corpus, path, model=model, format=format, where=where, since=since)
