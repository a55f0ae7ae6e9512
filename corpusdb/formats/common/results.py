"""Writing a query's result, streamed."""

import json
from typing import IO

import duckdb

from corpusdb.store.database import identifier, literal
from corpusdb.text.arrays import string_bytes

BATCH_ROWS = 100_000
# A spreadsheet would run such a cell, so it gets an apostrophe first. A lone sign or a signed number is harmless.
_FORMULA, _NUMBER = r"(?s)^\s*[=+@-].", r"[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?"
_PLAIN_TYPES = ("int", "double", "float", "decimal", "varchar")


def printable(relation: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """The same rows, with everything but numbers as text."""
    kinds = [kind.id for kind in relation.types]
    columns = [
        f"#{n}" + ("" if kind.removesuffix("eger").endswith(_PLAIN_TYPES) else "::varchar")
        for n, kind in enumerate(kinds, 1)
    ]
    return relation.project(", ".join(columns))


def write(relation: duckdb.DuckDBPyRelation, format: str, sink: IO[bytes], exact: bool = False) -> None:
    if format == "parquet":
        from corpusdb.formats.parquet import write_plain

        columns = [
            f"#{n}{'::bigint' * (kind.id == 'hugeint')} as {identifier(name)}"
            for n, (name, kind) in enumerate(zip(relation.columns, relation.types, strict=True), 1)
        ]
        reader = relation.project(", ".join(columns)).to_arrow_reader(5 * BATCH_ROWS)
        write_plain(sink, reader.schema, reader)
        return
    header, line = _csv(relation, exact) if format == "csv" else _jsonl(relation)
    batches = relation.project(f"{line} || chr(10)").to_arrow_reader(BATCH_ROWS)
    sink.write(header.encode())
    for batch in batches:
        sink.write(string_bytes(batch.column(0))[0].data)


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
