"""Writing rows that come in parts: as a table, as a concordance, or in a format for programs."""

import itertools
import os
import sys
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from corpusdb.commands.printing import cell, padding, table, width_of
from corpusdb.errors import UsageError

if TYPE_CHECKING:
    import polars as pl

_BY_SUFFIX = {"": "table", ".txt": "table", ".csv": "csv", ".jsonl": "jsonl", ".parquet": "parquet"}
_ALIGNED_ROWS = 10_000  # lines of a concordance that share their margins
_BOLD = "\x1b[1;31m"
_PLAIN = "\x1b[0m"


Bom = Annotated[
    bool, Option("--bom", help="Start CSV with a byte-order mark, which Excel needs to show letters outside ASCII.")
]


class Style(NamedTuple):
    """How rows are written."""

    format: str
    exact: bool
    bom: bool

    @classmethod
    def of(cls, path: str | None, format: str | None, *, exact: bool, bom: bool) -> "Style":
        """From a command's flags."""
        chosen = _format_for(path, format)
        if bom and chosen != "csv":
            raise UsageError("--bom is for CSV. Name a .csv file with -o, or pass --format csv.")
        return cls(chosen, exact=exact, bom=bom)


def _format_for(path: str | None, format: str | None) -> str:
    """The format that was asked for, or else the one that the output's name implies."""
    from corpusdb.export.compression import inner_suffix

    chosen = format or _BY_SUFFIX.get(inner_suffix(path or ""))
    if not chosen:
        raise UsageError(f"{path} names no format of rows. End it in .csv, .jsonl or .parquet, or pass --format.")
    if chosen == "parquet" and not path and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal. Name a file with -o.")
    return chosen


def write_rows(parts: Iterable["pl.DataFrame"], style: Style, sink: IO[bytes]) -> int:
    """Write frames with the same columns as one result. Returns how many rows that was."""
    import polars as pl

    if style.format == "table":
        whole = pl.concat(parts)
        sink.write(f"{table(whole.columns, whole.rows())}\n".encode())
        return len(whole)
    from corpusdb.export import query_results

    tables = (part.to_arrow() for part in parts)
    return query_results.write_tables(tables, style.format, sink, exact=style.exact, bom=style.bom)


class _Line(NamedTuple):
    """One match of a concordance, as it is printed."""

    place: str
    before: str
    match: str
    after: str

    @classmethod
    def of(cls, row: dict[str, Any]) -> "_Line":
        place = f"{cell(row['id'] or row['doc_id'])}:{row['sentence']}"
        return cls(place=place, before=cell(row["before"]), match=cell(row["match"]), after=cell(row["after"]))


def write_lines(parts: Iterable["pl.DataFrame"], sink: IO[bytes], is_coloured: bool) -> int:
    """Write key words in context, with the matches one under another. Returns how many."""
    highlight = f"{_BOLD}{{}}{_PLAIN}" if is_coloured and not os.environ.get("NO_COLOR") else "{}"
    all_lines = (_Line.of(row) for part in parts for row in part.iter_rows(named=True))
    count = 0
    while lines := list(itertools.islice(all_lines, _ALIGNED_ROWS)):
        place_width = max(width_of(line.place) for line in lines)
        before_width = max(width_of(line.before) for line in lines)
        match_width = max(width_of(line.match) for line in lines)
        for line in lines:
            place = line.place + padding(line.place, place_width)
            before = padding(line.before, before_width) + line.before
            match = highlight.format(line.match) + padding(line.match, match_width)
            sink.write(f"{place}  {before}  {match}  {line.after}".rstrip().encode() + b"\n")
        count += len(lines)
    return count
