"""`export`."""

import os
from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output
from corpusdb.errors import UsageError


def export(
    corpus: o.Corpus,
    model: o.Model,
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="FORMAT",
            help="conllu, vertical, slash, underscore, jsonl, parquet or apertium. Default: by the name of "
            "--output, else conllu.",
        ),
    ] = None,
    path: o.Output = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Write a tagged corpus out, in corpus order."""
    opened = o.open_warehouse(warehouse, workers)
    from corpusdb import formats
    from corpusdb.pipeline.export import export

    writer = formats.writer(format or (formats.by_suffix(path or "") or formats.DEFAULT_WRITER).name)
    tagged = opened._tagged(corpus, model)
    if path and any(source.path == os.path.realpath(path) for source in tagged.corpus.sources):
        raise UsageError(f"{path} is one of this corpus's own input files. Name another output.")
    with output(path) as sink:
        export(tagged, writer, sink, opened._threads, opened._reporter)
