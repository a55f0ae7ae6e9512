"""Writing rows that come in parts: as a table, as a concordance, or in a format for programs."""

import itertools
import os
import sys
from collections.abc import Iterable
from typing import IO, TYPE_CHECKING

from corpusdb.commands.printing import cell, table, width_of
from corpusdb.errors import UsageError

if TYPE_CHECKING:
    import polars as pl

_BY_SUFFIX = {"": "table", ".txt": "table", ".csv": "csv", ".jsonl": "jsonl", ".parquet": "parquet"}
_ALIGNED_ROWS = 10_000  # lines of a concordance that share their margins
_BOLD, _PLAIN = "\x1b[1;31m", "\x1b[0m"


def format_for(path: str | None, format: str | None) -> str:
    from corpusdb.export.compression import inner_suffix

    if not (chosen := format or _BY_SUFFIX.get(inner_suffix(path or ""))):
        raise UsageError(f"{path} names no format of rows. End it in .csv, .jsonl or .parquet, or pass --format.")
    if chosen == "parquet" and not path and sys.stdout.isatty():
        raise UsageError("Parquet is not for a terminal. Name a file with -o.")
    return chosen


def write_rows(parts: Iterable["pl.DataFrame"], format: str, sink: IO[bytes], exact: bool) -> int:
    """Returns how many."""
    import polars as pl

    if format == "table":
        whole = pl.concat(parts)
        sink.write(f"{table(whole.columns, whole.rows())}\n".encode())
        return len(whole)
    from corpusdb.export import query_results

    return query_results.write_tables((part.to_arrow() for part in parts), format, sink, exact)


def write_lines(parts: Iterable["pl.DataFrame"], sink: IO[bytes], is_coloured: bool) -> int:
    """Key words in context, with the matches one under another. Returns how many."""
    bold, plain = (_BOLD, _PLAIN) if is_coloured and not os.environ.get("NO_COLOR") else ("", "")
    rows, count = (row for part in parts for row in part.iter_rows()), 0
    while some := list(itertools.islice(rows, _ALIGNED_ROWS)):
        lines = [(f"{cell(row[4] or row[3])}:{row[5]}", *map(cell, row[:3])) for row in some]
        widths = [max(width_of(line[n]) for line in lines) for n in range(3)]
        for place, before, match, after in lines:
            gaps = [" " * (size - width_of(text)) for size, text in zip(widths, (place, before, match), strict=True)]
            line = f"{place}{gaps[0]}  {gaps[1]}{before}  {bold}{match}{plain}{gaps[2]}  {after}"
            sink.write(f"{line.rstrip()}\n".encode())
        count += len(some)
    return count
