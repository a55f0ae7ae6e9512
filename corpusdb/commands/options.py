"""The arguments and flags that several commands share."""

from typing import Annotated, Literal

from typer import Argument, Option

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
AnyCorpusArgument = Annotated[str | None, Argument(metavar="CORPUS", help="The corpus's name. Default: the only one.")]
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
