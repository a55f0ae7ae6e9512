"""`apply` and `explain`, which tag text without storing it."""

from typing import Annotated, Any

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import show, show_json, table
from corpusdb.commands.signatures import given, with_flags
from corpusdb.ingest.options import ReadOptions

_ONLY_IN_JSON = ("sentence", "position", "rule")
_Model = Annotated[
    str | None,
    Option("--model", metavar="NAME|FILE", help="Default: the warehouse's only model or, with none, a ready one."),
]
_Lang = Annotated[
    str | None,
    Option(metavar="CODE", help="Use the warehouse's model for this language, or else the ready one."),
]


@with_flags(ReadOptions, after="lang")
def apply(
    model: _Model = None,
    lang: _Lang = None,
    to: Annotated[
        str | None, Option("--to", metavar="FORMAT", help="Default: the input's format if it holds tags, else conllu.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Default: UTF-8, or what a byte-order mark says.")
    ] = None,
    warehouse: o.Folder = None,
    **options: Any,
) -> None:
    """Tag stdin to stdout, storing nothing. It needs no warehouse.

    In an Apertium pipeline it replaces `apertium-tagger -g`.
    """
    open_warehouse(warehouse).apply(model=model, lang=lang, to=to, encoding=encoding, **given(options))


def explain(
    text: Annotated[str, Argument(metavar="TEXT", help="A sentence or a few.")],
    model: _Model = None,
    lang: _Lang = None,
    warehouse: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Show each token's candidate tags, the winner, and why it won."""
    tokens = open_warehouse(warehouse).explain(text, model=model, lang=lang)
    if as_json:
        show_json(tokens.to_dicts())
        return
    tokens = tokens.with_columns(tokens["candidates"].list.join(" "))
    columns = list(dict.fromkeys(["form", "tag", "lemma", *tokens.drop(_ONLY_IN_JSON, strict=False).columns]))
    show(table(columns, tokens.select(columns).rows()))
