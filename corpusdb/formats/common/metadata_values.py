"""Documents' metadata values as typed columns. A value reads the same whichever other values share its shard.

Each shard gives each column a "kind", and the view `documents` merges the kinds of all shards: see store/metadata.py.
"""

import json
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.native.arrays import one_chunk
from corpusdb.store.metadata import MAX_EXACT, MIXED, WIDE, merged_kind

TEXT = "varchar"  # the kind that any value fits
_NUMBER = r"^-?(?:0|[1-9][0-9]{0,17})(?:\.[0-9]+)?(?:[eE][+-][0-9]{1,2})?$"
_NUMBER_WITH_COMMA = r"^-?[0-9][0-9.]*,[0-9,.]+$"  # as in 1,5 or 1,500: only the user knows which
_QUOTED_CHARS = 40  # of a value, in a warning
_KIND_OF_TYPE = {
    pa.bool_(): "boolean",
    pa.int64(): "bigint",
    pa.float64(): "double",
    pa.string(): TEXT,
    pa.date32(): "date",
    pa.timestamp("us"): "timestamp",
}
# For each family of Arrow types, the one type that it is stored as.
_STORED_TYPE_OF_FAMILY = {
    pa.types.is_boolean: pa.bool_(),
    pa.types.is_integer: pa.int64(),
    pa.types.is_floating: pa.float64(),
    pa.types.is_date: pa.date32(),
    pa.types.is_timestamp: pa.timestamp("us"),
}


class Column(NamedTuple):
    """One metadata field of some documents."""

    values: pa.Array
    kind: str

    @property
    def is_empty(self) -> bool:
        return self.values.null_count == len(self.values)


def column_of_array(array: pa.Array) -> Column:
    """From an Arrow array of any type. It becomes one of the stored types if it can with no loss, and else text."""
    for stored_type in _types_to_try(value_type(array.type)):
        try:
            values = array.cast(stored_type)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
        is_wide = stored_type == pa.int64() and _exceeds_double(values)
        return Column(values, WIDE if is_wide else _KIND_OF_TYPE[stored_type])
    spelled = [_spell(value) for value in array.to_pylist()]
    return Column(pa.array(spelled, pa.string()), TEXT)


def column_of_values(values: list[Any]) -> Column:
    """From Python values, which may be of several types."""
    types = types_among(values)
    if types <= {str}:
        return column_of_array(pa.array(values, pa.string()))
    if types in ({bool}, {int}, {float}):
        try:
            return column_of_array(pa.array(values))
        except OverflowError:
            pass  # an integer beyond 64 bits
    floats = pa.array([value if type(value) is float else None for value in values], pa.float64())
    others = pa.array([None if type(value) is float else _spell(value) for value in values], pa.string())
    spelled = pc.coalesce(as_text(floats), others)
    is_numeric = types == {int, float} and all(abs(value) <= MAX_EXACT for value in values if type(value) is int)
    return Column(spelled, MIXED if is_numeric else TEXT)


def column_of_cells(cells: pl.Series) -> Column:
    """From the strings of a CSV file or the like. Empty cells are null, and a code with a leading zero is no number."""
    cells = cells.replace("", None)
    has_values = cells.count() > 0
    integers = cells.cast(pl.Int64, strict=False)
    if has_values and integers.cast(pl.String).equals(cells):
        return column_of_array(integers.to_arrow())
    is_numeric = has_values and cells.str.contains(_NUMBER).all() and (integers.abs() <= MAX_EXACT).all()
    return Column(cells.to_arrow().cast(pa.string()), MIXED if is_numeric else TEXT)


def concatenate(parts: list[Column | None], lengths: list[int]) -> Column:
    """Columns end to end, in a kind that fits them all. A missing part gives as many nulls as its length."""
    present = [part for part in parts if part is not None]
    kind = merged_kind({part.kind for part in present})
    is_spelled = kind in (TEXT, MIXED)
    stored_type = pa.string() if is_spelled else present[0].values.type
    arrays = []
    for part, length in zip(parts, lengths, strict=True):
        if part is None:
            arrays.append(pa.nulls(length, stored_type))
        elif is_spelled:
            arrays.append(as_text(part.values))
        else:
            arrays.append(part.values)
    return Column(pa.concat_arrays(arrays), kind)


def as_text(array: pa.Array) -> pa.Array:
    """Values as DuckDB spells them, since that is what the view shows when it joins shards of different types."""
    arrow_agrees = pa.types.is_string(array.type) or pa.types.is_integer(array.type)
    if arrow_agrees or array.null_count == len(array):
        return array.cast(pa.string())
    with duckdb.connect(config={"threads": 1}) as connection:
        relation = connection.from_arrow(pa.table({"x": array}))
        spelled = relation.project("x::varchar").to_arrow_table()
        return one_chunk(spelled.column(0))


def ids_of(values: list[Any]) -> pa.Array:
    """Documents' ids as text. A whole number is its digits, even if a table with gaps has stored it as a float."""
    return pa.array([_spell_id(value) for value in values], pa.string())


def first_stray(column: Column) -> int | None:
    """In a column of text that is mostly numbers, the first row that is not one; None for any other column."""
    if column.kind != TEXT:
        return None
    is_number = pc.match_substring_regex(column.values, _NUMBER)
    filled = pc.count(is_number).as_py()
    numbers = _count_true(is_number)
    numbers_with_commas = _count_true(pc.match_substring_regex(column.values, _NUMBER_WITH_COMMA))
    is_mostly_numbers = 2 * (numbers + numbers_with_commas) >= filled
    if numbers == filled or not is_mostly_numbers:
        return None
    return pc.index(is_number, False).as_py()


def text_column_warning(name: str, value: object) -> str:
    """The warning that this value has made a column of numbers into text."""
    remedy = f'use try_cast("{name}" as double)'
    if re.match(_NUMBER_WITH_COMMA, str(value)):
        remedy = f"replace or remove the commas, and {remedy}"
    return f'"{name}" is "{str(value)[:_QUOTED_CHARS]}" here, so that column is text. In SQL, {remedy}.'


def types_among(values: list[Any]) -> set[type]:
    """The types of the values that are not None."""
    return set(map(type, values)) - {type(None)}


def value_type(arrow_type: pa.DataType) -> pa.DataType:
    """The type of an array's values, whether or not they are dictionary-encoded."""
    return arrow_type.value_type if pa.types.is_dictionary(arrow_type) else arrow_type


def _types_to_try(arrow_type: pa.DataType) -> Iterator[pa.DataType]:
    for is_in_family, stored_type in _STORED_TYPE_OF_FAMILY.items():
        if is_in_family(arrow_type):
            yield stored_type
    if not isinstance(arrow_type, pa.BaseExtensionType):  # Arrow would cast a UUID's raw bytes
        yield pa.string()


def _exceeds_double(integers: pa.Array) -> bool:
    """Whether any is too large for a double to hold exactly."""
    extremes = pc.min_max(integers).as_py().values()
    return any(abs(extreme or 0) > MAX_EXACT for extreme in extremes)


def _count_true(flags: pa.Array) -> int:
    return pc.sum(flags).as_py() or 0


def _spell(value: Any) -> str | None:
    if value is None:
        return None
    if isinstance(value, dict | list | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    if isinstance(value, bytes):
        return value.hex()
    return str(value)


def _spell_id(value: Any) -> str | None:
    if type(value) is str:
        return value
    if type(value) is not float:
        return _spell(value)
    if math.isnan(value):
        return None
    without_exponent = f"{Decimal(repr(value)):f}"
    return without_exponent.removesuffix(".0")
