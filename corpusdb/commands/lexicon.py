"""`lexicon derive` and `lexicon export`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse


def derive(
    corpora: o.Corpora,
    closed: Annotated[bool, Option("--closed/--full", help="Closed-class words only, or every word.")] = False,
    coverage: Annotated[
        float,
        Option(min=0, max=1, metavar="SHARE", help="Keep the commonest words that cover this share of the tokens."),
    ] = 1.0,
    min_share: Annotated[
        float, Option(min=0, max=1, metavar="SHARE", help="Drop a tag with less than this share of its word.")
    ] = 0.01,
    min_count: Annotated[
        int | None, Option(min=1, metavar="N", help="Drop a tag seen less often. Default: 3 if closed, else 1.")
    ] = None,
    lower: Annotated[
        bool, Option("--lower", help="Merge spellings that differ in letter case. Implied by --closed.")
    ] = False,
    open_tags: Annotated[
        str, Option(metavar="TAGS", help="For --closed: the open tags. Default: those of Penn and UD.")
    ] = "",
    gold: o.Gold = None,
    tag_map: o.Map = None,
    path: o.Output = None,
    warehouse: o.Folder = None,
) -> None:
    """Derive a lexicon from the gold tags of corpora."""
    open_warehouse(warehouse).derive_lexicon(
        corpora,
        path,
        closed=closed,
        coverage=coverage,
        min_share=min_share,
        min_count=min_count,
        lower=lower,
        open_tags=open_tags.replace(",", " ").split(),
        gold=gold,
        map=tag_map,
    )


def export(model: o.Model, path: o.Output = None, warehouse: o.Folder = None) -> None:
    """Write a model's lexicon, each word's likeliest tag first."""
    open_warehouse(warehouse).export_lexicon(model, path)
