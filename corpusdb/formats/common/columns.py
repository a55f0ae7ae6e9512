"""Metadata values as typed columns. A value reads the same whichever other values share its shard."""

import json
import re
from decimal import Decimal
from typing import Any, NamedTuple

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.native.arrays import one_chunk
from corpusdb.store.metadata import MAX_EXACT, MIXED, WIDE, merged_kind

NUMBER = r"-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?(?:[eE][+-][0-9]{1,2})?"
_WITH_COMMA = r"^-?[0-9][0-9.]*,[0-9,.]+$"  # as in 1,5 or 1,500: only the user knows which
_KINDS = {
    pa.bool_(): "boolean",
    pa.int64(): "bigint",
    pa.float64(): "double",
    pa.string(): "varchar",
    pa.date32(): "date",
    pa.timestamp("us"): "timestamp",
}
_TARGETS = [
    (pa.types.is_boolean, pa.bool_()),
    (pa.types.is_integer, pa.int64()),
    (pa.types.is_floating, pa.float64()),
    (pa.types.is_date, pa.date32()),
    (pa.types.is_timestamp, pa.timestamp("us")),
    (lambda kind: not isinstance(kind, pa.BaseExtensionType), pa.string()),
]


class Column(NamedTuple):
    values: pa.Array
    kind: str  # see store.metadata

    @property
    def is_empty(self) -> bool:
        return self.values.null_count == len(self.values)


def column_from(array: pa.Array) -> Column:
    """In one of the simple types, with no loss."""
    kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    for test, target in _TARGETS:
        try:
            if test(kind):
                values = array.cast(target)
                extremes = pc.min_max(values).as_py().values() if target == pa.int64() else []
                return Column(values, WIDE if any(abs(n or 0) > MAX_EXACT for n in extremes) else _KINDS[target])
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
    return Column(pa.array([_written(value) for value in array.to_pylist()], pa.string()), "varchar")


def column_of(values: list[Any]) -> Column:
    """From Python values, which may be of several types."""
    types = set(map(type, values)) - {type(None)}
    try:
        if len(types) <= 1 and types <= {str, bool, int, float}:
            return column_from(pa.array(values, pa.string() if types <= {str} else None))
    except OverflowError:
        pass  # an integer beyond 64 bits
    fractions = as_text(pa.array([value if type(value) is float else None for value in values], pa.float64()))
    others = pa.array([None if type(value) is float else _written(value) for value in values], pa.string())
    is_number = types == {int, float} and all(abs(value) <= MAX_EXACT for value in values if type(value) is int)
    return Column(pc.coalesce(fractions, others), MIXED if is_number else "varchar")


def _written(value: Any) -> str | None:
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value.hex() if isinstance(value, bytes) else None if value is None else str(value)


def as_text(array: pa.Array) -> pa.Array:
    """As the view spells it when it joins shards of different types."""
    if pa.types.is_string(array.type) or pa.types.is_integer(array.type) or array.null_count == len(array):
        return array.cast(pa.string())
    with duckdb.connect(config={"threads": 1}) as connection:
        return one_chunk(connection.from_arrow(pa.table({"x": array})).project("x::varchar").to_arrow_table()[0])


def ids_of(values: list[Any]) -> pa.Array:
    """A whole number is its digits, though a table with gaps has stored it as a float."""

    def spelled(value: Any) -> str | None:
        if type(value) is not float:
            return value if type(value) is str else _written(value)
        return None if value != value else f"{Decimal(repr(value)):f}".removesuffix(".0")

    return pa.array([spelled(value) for value in values], pa.string())


def joined(parts: list[Column | int]) -> Column:
    """End to end; a number stands for so many nulls."""
    columns = [part for part in parts if isinstance(part, Column)]
    kind = merged_kind({column.kind for column in columns})
    stored = pa.string() if kind in ("varchar", MIXED) else columns[0].values.type
    arrays = [
        pa.nulls(part, stored)
        if isinstance(part, int)
        else as_text(part.values)
        if stored == pa.string()
        else part.values
        for part in parts
    ]
    return Column(pa.concat_arrays(arrays), kind)


def first_stray(column: Column) -> int | None:
    """In a column of text that is mostly numbers, the first row that is not one."""
    if column.kind != "varchar":
        return None
    is_number = pc.match_substring_regex(column.values, f"^{NUMBER}$")
    numbers = pc.sum(is_number).as_py() or 0
    numbers_with_commas = pc.sum(pc.match_substring_regex(column.values, _WITH_COMMA)).as_py() or 0
    if not numbers < pc.count(is_number).as_py() <= 2 * (numbers + numbers_with_commas):
        return None
    return pc.index(is_number, False).as_py()


def made_text(name: str, value: object) -> str:
    remedy = f'use try_cast("{name}" as double)'
    if re.match(_WITH_COMMA, str(value)):
        remedy = f"replace or remove the commas, and {remedy}"
    return f'"{name}" is "{str(value)[:40]}" here, so that column is text. In SQL, {remedy}.'


def column_of_cells(cells: pl.Series) -> Column:
    """From a table in text. Empty cells are null, and a code with a leading zero is no number."""
    cells = cells.replace("", None)
    numbers = cells.cast(pl.Int64, strict=False)
    if cells.count() and numbers.cast(pl.String).equals(cells):
        return column_from(numbers.to_arrow())
    is_number = cells.count() and cells.str.contains(f"^{NUMBER}$").all() and (numbers.abs() <= MAX_EXACT).all()
    return Column(cells.to_arrow().cast(pa.string()), MIXED if is_number else "varchar")
