"""Documents' metadata values as typed columns. A value reads the same whichever other values share its shard.

Each shard gives each column a "kind", and the view `documents` merges the kinds of all shards: see store/metadata.py.
What takes a file's whole column to tell, such as the order of day and month, is left to ingest/cells/.
"""

import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.native.arrays import one_chunk
from corpusdb.store.metadata import (
    AND_TEXT,
    AS_TEXT,
    FRACTION,
    MAX_EXACT,
    TEXT,
    WHOLE,
    WIDE,
    is_spelled,
    merged_kind,
    number_of,
)

_NUMBER = r"^-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][+-][0-9]{1,2})?$"  # plain, and not too long for a double
_COMBINING = r"[\p{M}\u1160-\u11ff]"  # marks, and the later letters of a Korean syllable
_WHOLE_NUMBER = r"^-?[0-9]+(?:\.0+)?$"
_KIND_OF_TYPE = {
    pa.bool_(): "boolean",
    pa.int64(): WHOLE,
    pa.float64(): FRACTION,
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
        if stored_type == pa.float64():
            values = pc.if_else(pc.is_nan(values), None, values)  # in SQL, NaN is greater than any number
        is_wide = stored_type == pa.int64() and _exceeds_double(values)
        return Column(values, WIDE if is_wide else _KIND_OF_TYPE[stored_type])
    spelled = [_spell(value) for value in array.to_pylist()]
    return Column(pa.array(spelled, pa.string()), TEXT)


def column_of_values(values: list[Any]) -> Column:
    """From Python values, which may be of several types. NaN is null, and 2019.0 is a whole number."""
    types = types_among(values)
    if float in types:
        values = [None if value != value else value for value in values]
        types = types_among(values)
    if types <= {str}:
        return column_of_array(pa.array(values, pa.string()))
    if types in ({bool}, {int}) or (types == {float} and not _are_whole(values)):
        try:
            return column_of_array(pa.array(values))
        except OverflowError:
            pass  # an integer beyond 64 bits
    floats = pa.array([value if type(value) is float else None for value in values], pa.float64())
    others = pa.array([None if type(value) is float else _spell(value) for value in values], pa.string())
    kind = _kind_of_parts({_kind_of_value(value) for value in values if value is not None})
    if not is_spelled(kind):
        kind += AS_TEXT
    return Column(pc.coalesce(as_text(floats), others), kind)


def column_of_cells(cells: pl.Series) -> Column:
    """From the strings of a CSV file or the like. Empty cells are null, and a code with a leading zero is no number."""
    cells = cells.replace("", None)
    has_values = cells.count() > 0
    integers = cells.cast(pl.Int64, strict=False)
    if has_values and integers.cast(pl.String).equals(cells):
        return column_of_array(integers.to_arrow())
    kind = TEXT
    if has_values and cells.str.contains(_NUMBER).all():
        number = WHOLE if cells.str.contains(_WHOLE_NUMBER).all() else FRACTION
        kind = number + AS_TEXT
    return Column(cells.to_arrow().cast(pa.string()), kind)


def concatenate(parts: list[Column | None], lengths: list[int]) -> Column:
    """Columns end to end, in a kind that fits them all. A missing part gives as many nulls as its length."""
    present = [part for part in parts if part is not None]
    kind = _kind_of_parts({part.kind for part in present})
    stored_type = pa.string() if is_spelled(kind) else present[0].values.type
    arrays = []
    for part, length in zip(parts, lengths, strict=True):
        if part is None:
            arrays.append(pa.nulls(length, stored_type))
        elif is_spelled(kind):
            arrays.append(as_text(part.values))
        else:
            arrays.append(part.values)
    return Column(pa.concat_arrays(arrays), kind)


def as_text(array: pa.Array) -> pa.Array:
    """Values as DuckDB spells them, since that is what the view shows when it joins shards of different types."""
    arrow_agrees = pa.types.is_string(array.type) or pa.types.is_integer(array.type)
    if arrow_agrees or array.null_count == len(array):
        return array.cast(pa.string())
    import duckdb  # slow to import, and seldom needed

    with duckdb.connect(config={"threads": 1}) as connection:
        relation = connection.from_arrow(pa.table({"x": array}))
        spelled = relation.project("x::varchar").to_arrow_table()
        return one_chunk(spelled.column(0))


def ids_of(values: list[Any]) -> pa.Array:
    """Documents' ids as text. A whole number is its digits, even if a table with gaps has stored it as a float."""
    return pa.array([_spell_id(value) for value in values], pa.string())


def in_nfc(array: pa.Array) -> pa.Array:
    """Strings with their accents composed, as a query has them. An array of anything else stays as it is."""
    if not pa.types.is_string(array.type) or pc.all(pc.string_is_ascii(array), min_count=0).as_py():
        return array
    strings = pl.Series(array)
    if not strings.str.contains(_COMBINING).any():
        return array
    return strings.str.normalize("NFC").to_arrow().cast(pa.string())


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


def _are_whole(floats: list[float | None]) -> bool:
    return all(_kind_of_value(value) != FRACTION for value in floats if value is not None)


def _kind_of_value(value: Any) -> str:
    """The kind of a number that is to be stored as text, and TEXT for anything else."""
    if type(value) is float:
        return WHOLE if value.is_integer() and abs(value) <= MAX_EXACT else FRACTION
    if type(value) is not int or value.bit_length() >= 64:
        return TEXT
    return WHOLE if abs(value) <= MAX_EXACT else WIDE


def _kind_of_parts(kinds: set[str]) -> str:
    """Like `merged_kind`, but it keeps note of numbers among text, since the text may yet prove to be numbers too."""
    kind = merged_kind(kinds)
    numbers = {part.removesuffix(AND_TEXT) for part in kinds} - {TEXT}
    if kind == TEXT and numbers and (number := number_of(merged_kind(numbers))):
        return number + AND_TEXT
    return kind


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
