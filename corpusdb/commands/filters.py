"""`apply` and `explain`, which tag text without storing it."""

from typing import Annotated, Any

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import show, show_json, table
from corpusdb.commands.signatures import given, with_flags
from corpusdb.ingest.options import ReadOptions

_ONLY_IN_JSON = ("sentence", "position", "rule")


@with_flags(ReadOptions, after="model")
def apply(
    model: o.AnyModel = None,
    to: Annotated[
        str | None, Option("--to", metavar="FORMAT", help="Default: the input's format if it holds tags, else conllu.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Default: UTF-8, or what a byte-order mark says.")
    ] = None,
    warehouse: o.Folder = None,
    **options: Any,
) -> None:
    """Tag stdin to stdout, storing nothing. In an Apertium pipeline it replaces `apertium-tagger -g`."""
    open_warehouse(warehouse).apply(model=model, to=to, encoding=encoding, **given(options))


def explain(
    text: Annotated[str, Argument(metavar="TEXT", help="A sentence or a few.")],
    model: o.AnyModel = None,
    warehouse: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Show each token's candidate tags, the winner, and why it won."""
    tokens = open_warehouse(warehouse).explain(text, model=model)
    if as_json:
        show_json(tokens.to_dicts())
        return
    tokens = tokens.with_columns(tokens["candidates"].list.join(" "))
    columns = list(dict.fromkeys(["form", "tag", "lemma", *tokens.drop(_ONLY_IN_JSON, strict=False).columns]))
    show(table(columns, tokens.select(columns).rows()))
