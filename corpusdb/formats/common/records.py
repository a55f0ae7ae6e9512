"""What the formats with a document a row share: finding the text and id columns, and keeping the rest."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.formats.common.base import Batch, Reading
from corpusdb.text.arrays import single

RESERVED = frozenset({"corpus", "doc_id", "source", "id", "encoding", "space_before"})
SQL_TYPES = {
    pa.bool_(): "boolean",
    pa.int64(): "bigint",
    pa.float64(): "double",
    pa.string(): "varchar",
    pa.date32(): "date",
    pa.timestamp("us"): "timestamp",
}


def wanted(reading: Reading, role: str) -> str:
    """The name of the `text` or `id` column."""
    return reading.options.get(f"{role}_column", role)


def find_column(names: Iterable[str], name: str) -> str | None:
    """The column of that name, or else one that differs only in letter case or surrounding space."""
    names = list(names)
    return name if name in names else next((n for n in names if n.strip().lower() == name.strip().lower()), None)


def missing_column(reading: Reading, names: Iterable[str], noun: str) -> str | None:
    """Why a record with these fields cannot be read, if it lacks the text column or a named id column."""
    names = list(names)
    for role in ("text", "id") if "id_column" in reading.options else ("text",):
        if find_column(names, wanted(reading, role)) is None:
            likely = next((n for n in names if n.lower() in ("body", "content", "document", "sentence")), "NAME")
            example = likely if role == "text" else "NAME"
            found = ", ".join(names[:20]) or "none"
            return f'no "{wanted(reading, role)}" {noun} (found: {found}). Name it with --{role}-column {example}.'
    return None


def column_of(values: list[Any]) -> pa.Array:
    """Python values as one column: of their own type if they share a simple one, otherwise as text or JSON."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {str} or kinds in ({bool}, {int}, {float}, {int, float}):
        try:
            return pa.array(values, pa.string() if kinds <= {str} else None)
        except (OverflowError, pa.ArrowInvalid):
            pass  # integers that neither 64 bits nor a double can hold exactly
    texts = [v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False, default=str) for v in values]
    return pa.array(texts, pa.string())


def _simple(column: pa.Array) -> pa.Array:
    """A column in one of `SQL_TYPES`, with no loss."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    targets = [
        (pa.types.is_boolean, pa.bool_()),
        (pa.types.is_integer, pa.int64()),
        (pa.types.is_floating, pa.float64()),
        (pa.types.is_date, pa.date32()),
        (pa.types.is_timestamp, pa.timestamp("us")),
        (lambda _: True, pa.string()),
    ]
    for test, target in targets:
        try:
            if test(kind):
                return column.cast(target)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
    return column_of(column.to_pylist())


def documents_batch(doc_ids: Any, texts: pa.Array, others: dict[str, pa.Array], reading: Reading) -> Batch:
    """Tokenise the texts. A metadata column whose name is taken gets the prefix `meta_`."""
    doc_ids = np.asarray(doc_ids, np.int64)
    tokens, space_before = reading.tokeniser(texts, doc_ids)
    id_column = find_column(others, wanted(reading, "id"))
    ids = _simple(others[id_column]).cast(pa.string()) if id_column else pa.nulls(len(doc_ids), pa.string())
    columns, taken = {"doc_id": doc_ids, "id": ids, "space_before": space_before}, set(RESERVED)
    for name, column in others.items():
        if name != id_column and column.null_count < len(column):
            name = name.strip().replace("\0", "") or "unnamed"
            while name.lower() in taken:
                name = f"meta_{name}"
            taken.add(name.lower())
            columns[name] = _simple(single(column))
    return Batch(tokens, pa.table(columns))


def tables_batch(parts: list[tuple[Any, pa.Array, pa.Table]], reading: Reading) -> Batch:
    """Tokenise several runs of (doc_ids, texts, other columns) at once. A column with two types becomes text."""
    columns: dict[str, dict[int, pa.Array]] = {}
    spellings: dict[str, str] = {}
    for number, (_, _, table) in enumerate(parts):
        for name, column in zip(table.column_names, table.columns, strict=True):
            name = spellings.setdefault(name.strip().lower(), name)
            while number in columns.setdefault(name, {}):
                name = f"meta_{name}"
            columns[name][number] = _simple(single(column))
    others = {}
    for name, pieces in columns.items():
        kinds = {piece.type for piece in pieces.values()}
        kind = kinds.pop() if len(kinds) == 1 else pa.string()
        filled = [pieces[n].cast(kind) if n in pieces else pa.nulls(len(part[0]), kind) for n, part in enumerate(parts)]
        others[name] = pa.concat_arrays(filled)
    texts = pa.concat_arrays([texts.cast(pa.string()) for _, texts, _ in parts])
    return documents_batch(np.concatenate([part[0] for part in parts]), texts, others, reading)
