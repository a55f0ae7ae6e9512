"""Tables in memory as input: Polars and pandas frames, and Arrow tables."""

import io
from typing import Any, Protocol

import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.errors import UsageError


class Frame(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


def is_frame(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns")


def as_parquet(frame: Frame) -> io.BytesIO:
    """It is then loaded like a piped file, so the same rows are loaded once."""
    data = io.BytesIO()
    try:
        table = pa.table(frame).replace_schema_metadata()
        pq.write_table(table.drop_columns([n for n in table.column_names if n.startswith("__index_level_")]), data)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise UsageError(f"the table cannot be read ({error}). Give each column values of one type.") from None
    data.seek(0)
    return data
