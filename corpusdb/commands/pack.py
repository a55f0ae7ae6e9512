"""`pack check`, `pack draft` and `pack audit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import output, show
from corpusdb.commands.rows import Bom, Style, write_rows


def check(lang: Annotated[str, Argument(metavar="CODE|FOLDER", help="The pack.")], warehouse: o.Folder = None) -> None:
    """Read every file of a pack, and name the first mistake by file and line."""
    from corpusdb.packtools.check import check  # it needs no warehouse

    show(check(lang))


def draft(
    corpus: o.Corpus,
    folder: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new or empty folder for the pack.")],
    model: Annotated[
        str | None, Option(metavar="NAME", help="Fill in the tags from a model, such as one that the encoder taught.")
    ] = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Draft a pack from raw text: function words grouped by cluster, with examples, and the productive endings."""
    open_warehouse(warehouse, workers=workers).draft_pack(corpus, folder, model=model)
    task = "Check" if model else "Fill in"
    show(f"drafted {folder}. {task} closed.tsv and suffixes.tsv, then: corpusdb train auto {corpus} --lang {folder}")


def audit(
    corpus: o.AnyCorpusArgument = None,
    model: o.AnyModel = None,
    limit: Annotated[int, Option(metavar="N", min=0, help="The most findings of each kind; 0 for all.")] = 20,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    bom: Bom = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """List what a pack's author should look at: doubtful words, odd lemmas and splits, and unlisted abbreviations."""
    opened = open_warehouse(warehouse, workers=workers)
    style = Style.of(path, format, exact=exact, bom=bom)
    with output(path, opened.path) as sink:
        write_rows([opened.audit_pack(corpus, model=model, limit=limit)], style, sink)
