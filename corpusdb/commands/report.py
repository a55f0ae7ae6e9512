"""`report`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output


def report(
    corpus: o.Corpus,
    model: o.AnyModel = None,
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Show keywords for the values of this column of documents.")
    ] = None,
    path: o.Output = None,
    gold: o.Gold = None,
    tag_map: o.Map = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Write one self-contained HTML page on a corpus: tags, words, rules, doubts and, given gold tags, accuracy."""
    opened = o.open_warehouse(warehouse, workers)
    tagged = opened._tagged(corpus, model)
    from corpusdb.analysis.report.facts import gather
    from corpusdb.analysis.report.page import page

    with output(path, opened.path) as sink:
        sink.write(page(gather(tagged, gold, tag_map, by, opened._threads, opened._reporter)).encode())
