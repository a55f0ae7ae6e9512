"""Writing a query's result, streamed."""

import codecs
import itertools
import json
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

import duckdb
import pyarrow as pa

from corpusdb.formats.parquet import plain_writer, write_plain
from corpusdb.native.arrays import utf8_buffers
from corpusdb.store.database import connect, identifier, literal

BATCH_ROWS = 100_000
PARQUET_GROUP_ROWS = 500_000
# A spreadsheet would run such a cell, so it gets an apostrophe first. A lone sign or a signed number is harmless.
_FORMULA = r"(?s)^\s*[=+@-]."
_NUMBER = r"[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?"


def write(
    relation: duckdb.DuckDBPyRelation,
    format: str,
    sink: IO[bytes],
    *,
    exact: bool = False,
    bom: bool = False,
    has_header: bool = True,
) -> None:
    """Write a query's rows as csv, jsonl or parquet.

    With `exact`, CSV gets no apostrophes. With `bom` it starts with a byte-order mark, by which Excel knows UTF-8.
    """
    if format == "parquet":
        _write_parquet(relation, sink)
        return
    if format == "csv":
        line = _csv_line([f"#{n}::varchar" for n in range(1, len(relation.columns) + 1)], exact)
    else:
        line = _jsonl_line(relation)
    batches = relation.project(f"{line} || chr(10)").to_arrow_reader(BATCH_ROWS)
    if format == "csv" and has_header:
        [(header,)] = duckdb.execute(f"select {_csv_line(list(map(literal, relation.columns)), exact)}").fetchall()
        if bom:
            sink.write(codecs.BOM_UTF8)
        sink.write(f"{header}\n".encode())
    for batch in batches:
        lines, _ = utf8_buffers(batch.column(0))
        sink.write(lines.data)


def write_tables(tables: Iterator[pa.Table], format: str, sink: IO[bytes], *, exact: bool, bom: bool) -> int:
    """Write tables with the same columns as one result. Returns how many rows that was."""
    first = next(tables)
    rows = 0
    with connect(threads=1) as connection, ExitStack() as stack:
        writer = stack.enter_context(plain_writer(sink, first.schema)) if format == "parquet" else None
        for table in itertools.chain([first], tables):
            if writer:
                writer.write(table)
            else:
                write(connection.from_arrow(table), format, sink, exact=exact, bom=bom, has_header=table is first)
            rows += len(table)
    return rows


def _write_parquet(relation: duckdb.DuckDBPyRelation, sink: IO[bytes]) -> None:
    columns = []
    for number, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1):
        cast = "::bigint" if kind.id == "hugeint" else ""  # what `sum` gives, and few readers have
        columns.append(f"#{number}{cast} as {identifier(name)}")
    reader = relation.project(", ".join(columns)).to_arrow_reader(PARQUET_GROUP_ROWS)
    write_plain(sink, reader.schema, reader)


def _csv_line(texts: list[str], exact: bool) -> str:
    """The SQL that joins some text expressions into a line of CSV."""
    fields = [_csv_field(text if exact else _defused(text)) for text in texts]
    return f"concat_ws(',', {', '.join(fields)})"


def _defused(text: str) -> str:
    is_formula = f"regexp_matches({text}, '{_FORMULA}') and not regexp_full_match({text}, '{_NUMBER}')"
    return f"case when {is_formula} then chr(39) || {text} else {text} end"


def _csv_field(text: str) -> str:
    """An empty string is quoted, which tells it from NULL."""
    quoted = f"""'"' || replace({text}, '"', '""') || '"'"""
    return f"""coalesce(case when regexp_matches({text}, '[",;\\t\\r\\n]|^$') then {quoted} else {text} end, '')"""


def _jsonl_line(relation: duckdb.DuckDBPyRelation) -> str:
    """The SQL that writes a row as a JSON object."""
    members = []
    for number, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1):
        value = f"#{number}"
        if kind.id in ("double", "float"):  # JSON has no NaN or infinity
            value = f"case when isfinite({value}) then {value} end"
        key = literal(json.dumps(name, ensure_ascii=False) + ":")
        members.append(f"{key} || coalesce(to_json({value})::varchar, 'null')")
    return f"'{{' || concat_ws(',', {', '.join(members)}) || '}}'"
