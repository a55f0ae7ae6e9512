"""`sample`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output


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
    opened = o.open_warehouse(warehouse, workers)
    from corpusdb import formats
    from corpusdb.analysis.sample import sample

    passages = sample(opened._tagged(corpus, model), sentences, doubtful, seed, opened._threads)
    with output(path, opened.path) as sink:
        formats.DEFAULT_WRITER.write(sink, map(formats.DEFAULT_WRITER.render, passages))
