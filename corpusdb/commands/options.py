"""The options that several commands share, and opening the warehouse that they describe."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Argument, Option

from corpusdb.commands import process
from corpusdb.commands.printing import show_json

if TYPE_CHECKING:
    from corpusdb.api import Warehouse

Folder = Annotated[
    str | None,
    Option("--warehouse", "-w", metavar="DIR", help="The warehouse. Default: $CORPUSDB_WAREHOUSE, else ./warehouse."),
]
Workers = Annotated[int | None, Option(metavar="N", help="Shards at a time. Default: one per core.")]
MemoryLimit = Annotated[
    str | None, Option(metavar="SIZE", help="Such as 4GB; at least 1GB. Kept by using fewer workers.")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the tasks on this Dask cluster.")]
Wait = Annotated[bool, Option("--wait", help="Wait for another writer to finish, instead of exiting with 75.")]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]

Corpus = Annotated[str, Argument(metavar="CORPUS", help="The corpus's name.")]
Corpora = Annotated[list[str], Argument(metavar="CORPUS...", help="One or more corpora.")]
Model = Annotated[str, Option("--model", metavar="MODEL", help="The model's name.")]
AnyCorpus = Annotated[str | None, Option("--corpus", metavar="NAME", help="The corpus. Default: the only one.")]
RowFormat = Annotated[
    Literal["table", "csv", "jsonl", "parquet"] | None,
    Option("--format", help="Default: by the name of --output, else table."),
]
Exact = Annotated[bool, Option("--exact", help="In CSV, put no apostrophe before text that a spreadsheet would run.")]
AnyModel = Annotated[str | None, Option("--model", metavar="MODEL", help="The model's name. Default: the only one.")]
Where = Annotated[
    str | None, Option(metavar="SQL", help='Only the documents that meet this condition, such as "year > 2000".')
]
Output = Annotated[str | None, Option("--output", "-o", metavar="PATH", help="Write to this file or s3:// object.")]
Gold = Annotated[
    Literal["upos", "xpos"] | None, Option(help="The column with the gold tags. Default: the one that fits.")
]
Map = Annotated[
    str | None,
    Option("--map", metavar="MAP", help="A tag map: penn27, penn17, eagles, eagles-complex, upos, or a file."),
]

Inputs = Annotated[list[str], Argument(metavar="INPUT...", help="Files, folders, globs, s3:// names, or - for stdin.")]
Lang = Annotated[
    str | None,
    Option(metavar="CODE|FOLDER", help="A language code, or a pack's folder. Default: the corpus's, else detected."),
]
InputFormat = Annotated[
    str | None,
    Option(
        "--format",
        metavar="FORMAT",
        help="text, lines, tokenised, jsonl, json, csv, tsv, parquet, html, xml, docx, subtitles, wet, conllu, "
        "vertical, columns, slash, underscore, brackets or apertium. Default: recognised.",
    ),
]
Encoding = Annotated[
    list[str] | None,
    Option(metavar="[FILE=]NAME", help="The encoding of all files, or of those that match FILE. Default: detected."),
]
TextColumn = Annotated[str | None, Option(metavar="NAME", help="The field or column with the text. Default: text.")]
IdColumn = Annotated[str | None, Option(metavar="NAME", help="The field or column with the id. Default: id.")]
OnError = Annotated[
    Literal["fail", "skip"] | None,
    Option(help="On bad input: commit nothing, or note it in rejects and go on. Default: fail."),
]
Exclude = Annotated[
    list[str] | None, Option(metavar="GLOB", help="Pass over the files and folders that match. It may be repeated.")
]
Metadata = Annotated[
    str | None,
    Option(metavar="FILE", help="A CSV, TSV or XLSX with a row a document, by id or file name. It is remembered."),
]
Unique = Annotated[
    Literal["id", "text", "none"] | None,
    Option(help="Hide all but the last document with an id, or the first with a text. The corpus remembers it."),
]
MaxRejects = Annotated[
    str | None, Option(metavar="N|P%", help="Skip bad input, but commit nothing if there is more than this.")
]
MaxRemoved = Annotated[
    str | None, Option(metavar="N|P%", help="Commit nothing if more documents than this would go or be replaced.")
]
Prune = Annotated[bool, Option("--prune", help="Drop the documents of files that no longer exist.")]


def group(about: str) -> typer.Typer:
    return typer.Typer(
        help=about,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )


def open_warehouse(
    folder: str | None,
    workers: int | None = None,
    memory_limit: str | None = None,
    scheduler: str | None = None,
    wait: bool = False,
) -> "Warehouse":
    process.tune(workers, is_frugal=memory_limit is not None)
    from corpusdb.api import Warehouse
    from corpusdb.commands.console import Console

    warehouse = Warehouse(folder, workers=workers, memory_limit=memory_limit, scheduler=scheduler, wait=wait)
    warehouse._reporter = Console()
    return warehouse


@contextmanager
def job(
    command: str,
    as_json: bool,
    folder: str | None,
    workers: int | None = None,
    memory_limit: str | None = None,
    scheduler: str | None = None,
    wait: bool = False,
) -> Iterator["Warehouse"]:
    """The warehouse, for a job that writes. With --json, a job that fails still prints its summary."""
    warehouse = None
    try:
        warehouse = open_warehouse(folder, workers, memory_limit, scheduler, wait)
        yield warehouse
    except BaseException as error:
        if as_json:
            from corpusdb.engine.job import new_summary

            summary = (warehouse and warehouse._summary) or new_summary(command)
            cause = str(error) if isinstance(error, Exception) else "stopped by a signal"
            show_json(summary if summary["outcome"] == "succeeded" else summary | {"error": cause})
        raise
