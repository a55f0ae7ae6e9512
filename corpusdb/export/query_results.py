"""Writing a query's result, streamed."""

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
# A spreadsheet would run such a cell, so it gets an apostrophe first. A lone sign or a signed number is harmless.
_FORMULA, _NUMBER = r"(?s)^\s*[=+@-].", r"[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?"


def write(
    relation: duckdb.DuckDBPyRelation, format: str, sink: IO[bytes], exact: bool = False, has_header: bool = True
) -> None:
    if format == "parquet":
        columns = [
            f"#{n}{'::bigint' * (kind.id == 'hugeint')} as {identifier(name)}"
            for n, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1)
        ]
        reader = relation.project(", ".join(columns)).to_arrow_reader(5 * BATCH_ROWS)
        write_plain(sink, reader.schema, reader)
        return
    header, line = _csv(relation, exact) if format == "csv" else _jsonl(relation)
    batches = relation.project(f"{line} || chr(10)").to_arrow_reader(BATCH_ROWS)
    sink.write(header.encode() * has_header)
    for batch in batches:
        sink.write(utf8_buffers(batch.column(0))[0].data)


def write_tables(tables: Iterator[pa.Table], format: str, sink: IO[bytes], exact: bool) -> int:
    """Tables with the same columns, as one result. Returns its rows."""
    first, rows = next(tables), 0
    with connect(threads=1) as connection, ExitStack() as stack:
        writer = stack.enter_context(plain_writer(sink, first.schema)) if format == "parquet" else None
        for table in itertools.chain([first], tables):
            if writer:
                writer.write(table)
            else:
                write(connection.from_arrow(table), format, sink, exact, has_header=table is first)
            rows += len(table)
    return rows


def _csv(relation: duckdb.DuckDBPyRelation, exact: bool) -> tuple[str, str]:
    """The header, and the SQL for one line. An empty string is quoted, which tells it from NULL."""

    def field(text: str) -> str:
        if not exact:
            text = (
                f"case when regexp_matches({text}, '{_FORMULA}') and not regexp_full_match({text}, "
                f"'{_NUMBER}') then chr(39) || {text} else {text} end"
            )
        quoted = f"""'"' || replace({text}, '"', '""') || '"'"""
        return f"""coalesce(case when regexp_matches({text}, '[",;\\t\\r\\n]|^$') then {quoted} else {text} end, '')"""

    def line(fields: list[str]) -> str:
        return f"concat_ws(',', {', '.join(map(field, fields))})"

    header = duckdb.execute(f"select {line([literal(name) for name in relation.columns])}").fetchall()[0][0]
    return header + "\n", line([f"#{n}::varchar" for n in range(1, len(relation.columns) + 1)])


def _jsonl(relation: duckdb.DuckDBPyRelation) -> tuple[str, str]:
    def value(n: int, kind: str) -> str:
        finite = f"case when isfinite(#{n}) then #{n} end" if kind in ("double", "float") else f"#{n}"
        return f"coalesce(to_json({finite})::varchar, 'null')"

    names = [literal(json.dumps(name, ensure_ascii=False) + ":") for name in relation.columns]
    pairs = [
        f"{name} || {value(n, kind.id)}" for n, (name, kind) in enumerate(zip(names, relation.types, strict=True), 1)
    ]
    return "", f"'{{' || concat_ws(',', {', '.join(pairs)}) || '}}'"
