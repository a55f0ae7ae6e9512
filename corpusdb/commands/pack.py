"""`pack check` and `pack draft`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, show
from corpusdb.errors import UsageError

app = o.group("Check and draft language packs.")


@app.command()
def check(lang: Annotated[str, Argument(metavar="CODE|FOLDER", help="The pack.")], warehouse: o.Folder = None) -> None:
    """Read every file of a pack, and name the first mistake by file and line."""
    from corpusdb.packtools.check import check

    show(check(lang))


@app.command()
def draft(
    corpus: o.Corpus,
    folder: Annotated[Path, Option("--output", "-o", metavar="FOLDER", help="A new or empty folder for the pack.")],
    warehouse: o.Folder = None,
    workers: o.Workers = None,
) -> None:
    """Draft a pack from raw text: function words grouped by cluster, with examples, and the productive endings."""
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not empty, and a draft overwrites nothing. Name a new folder.")
    opened = o.open_warehouse(warehouse, workers)
    from corpusdb.engine.job import rehearsing
    from corpusdb.languages.pack import Pack
    from corpusdb.packtools.draft import draft
    from corpusdb.training.data import ShardData, shards_of

    with rehearsing(opened.path, opened._snapshot(), opened._resources, opened._reporter) as job:
        data = ShardData(job, shards_of(job.manifest, corpus), Pack("und"), "draft")
        with data.db:
            files = draft(data)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        with output(str(folder / name)) as sink:
            sink.write(text.encode())
    show(f"drafted {folder}. Fill in closed.tsv and suffixes.tsv, then: corpusdb train auto {corpus} --lang {folder}")
