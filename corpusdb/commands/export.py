"""`export`, `sample` and `report`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse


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
    attributes: Annotated[
        str | None,
        Option(metavar="NAMES", help="A vertical file's columns, such as tag,lemma,features. Default: tag,lemma."),
    ] = None,
    multiword: Annotated[
        bool, Option("--multiword", help='In CoNLL-U, write a contraction such as "au" as a range row and two words.')
    ] = False,
    path: o.Output = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Write a tagged corpus out, in corpus order."""
    opened = open_warehouse(warehouse, workers=workers)
    opened.export(
        corpus, path, model=model, format=format, where=where, since=since, attributes=attributes, multiword=multiword
    )


def sample(
    corpus: o.Corpus,
    model: o.AnyModel = None,
    sentences: Annotated[int, Option(metavar="N", min=1, max=1_000_000, help="How many.")] = 100,
    doubtful: Annotated[bool, Option("--doubtful", help="Those that would teach the model most.")] = False,
    seed: Annotated[int, Option(metavar="N", min=0, help="Another seed gives other sentences.")] = 0,
    path: o.Output = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Write some tagged sentences as CoNLL-U. Correct them, load them as a corpus, and train with --gold."""
    opened = open_warehouse(warehouse, workers=workers)
    opened.sample(corpus, path, model=model, sentences=sentences, doubtful=doubtful, seed=seed)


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
    open_warehouse(warehouse, workers=workers).report(corpus, path, model=model, by=by, gold=gold, map=tag_map)
