"""Tables in memory as input: Polars and pandas frames, and Arrow tables."""

import io
from typing import Any, Protocol

import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.errors import UsageError

_PANDAS_INDEX = "__index_level_"  # how the columns of an unnamed index start


class Frame(Protocol):
    """Any table that Arrow can read."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_frame(value: object) -> bool:
    """Whether an input is a table. A series of paths can give an Arrow stream too, but has no columns."""
    return hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns")


def as_parquet(frame: Frame) -> io.BytesIO:
    """The table as a Parquet file in memory. It is then loaded like a pipe, so the same rows are loaded once."""
    data = io.BytesIO()
    try:
        table = _without_categories(pa.table(frame)).replace_schema_metadata()
        index_columns = [name for name in table.column_names if name.startswith(_PANDAS_INDEX)]
        pq.write_table(table.drop_columns(index_columns), data)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise UsageError(f"the table cannot be read ({error}). Give each column values of one type.") from None
    data.seek(0)
    return data


def _without_categories(table: pa.Table) -> pa.Table:
    """Polars gives a Categorical or an Enum as a dictionary of string views, which Arrow cannot write."""
    for index, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type) and pa.types.is_string_view(field.type.value_type):
            chunks = [chunk.dictionary.cast(pa.string()).take(chunk.indices) for chunk in table[index].chunks]
            table = table.set_column(index, field.name, pa.chunked_array(chunks, pa.string()))
    return table
