"""`apply` and `explain`, which tag text without storing it."""

import sys
from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, show, show_json, table


def apply(
    model: o.AnyModel = None,
    format: o.InputFormat = None,
    to: Annotated[
        str | None, Option("--to", metavar="FORMAT", help="Default: the input's format if it holds tags, else conllu.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Default: UTF-8, or what a byte-order mark says.")
    ] = None,
    text_column: o.TextColumn = None,
    id_column: o.IdColumn = None,
    warehouse: o.Folder = None,
) -> None:
    """Tag stdin to stdout, storing nothing. In an Apertium pipeline it replaces `apertium-tagger -g`."""
    opened = o.open_warehouse(warehouse)
    state = opened._snapshot()
    stored = state.model(state.model_name(model))
    from corpusdb.tagging.apply import apply

    options = {"format": format, "encoding": encoding, "text_column": text_column, "id_column": id_column}
    with output(None, opened.path) as sink:
        apply(
            opened.path, stored, sys.stdin.buffer, sink, {name: value for name, value in options.items() if value}, to
        )


def explain(
    text: Annotated[str, Argument(metavar="TEXT", help="A sentence or a few.")],
    model: o.AnyModel = None,
    warehouse: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Show each token's candidate tags, the winner, and why it won."""
    opened = o.open_warehouse(warehouse)
    tokens = opened.model(opened._snapshot().model_name(model)).explain(text)
    if as_json:
        show_json(tokens.to_dicts())
        return
    columns = [
        name for name in ("form", "tag", "lemma", "confidence", "candidates", "reason") if name in tokens.columns
    ]
    rows = [
        [" ".join(cell) if isinstance(cell, list) else cell for cell in row]
        for row in tokens.select(columns).iter_rows()
    ]
    show(table(columns, rows))
