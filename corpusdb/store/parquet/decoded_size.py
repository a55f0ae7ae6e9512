"""Holding Parquet files from elsewhere to a limit on the memory that their tables take, before they are read.

A few bytes of Parquet can stand for gigabytes: a page is compressed, a run repeats one value, and a code stands for a
long string. The footer's totals show neither of the last two, and nothing makes them true. So the sizes are taken from
the pages' own headers, which a reader obeys, and from the codes themselves.
"""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.store.parquet.page_headers import pages_of
from corpusdb.store.parquet.thrift import Encoding

# Strings are measured a page and a row at a time, at the least. These keep that within a gigabyte.
MAX_PAGE_BYTES = 128 << 20  # decompressed; one of simplemma's Swahili dictionary has 80 MB
MAX_LISTED_STRINGS = 20_000_000  # in one column of lists
_STRINGS = "BYTE_ARRAY"
# What a value takes in memory, with no string's characters. Polars gives each string a view of 16 bytes.
_WIDTHS = {"BOOLEAN": 1, "INT32": 4, "FLOAT": 4, "INT64": 8, "DOUBLE": 8, _STRINGS: 16}
_LIST_BYTES = 8  # more for each value in a list, and for each level of lists: its offset and its levels
_METADATA_WEIGHT = 1_000  # a byte of a header or a footer counts so many times, as it is slow to read and grows much
_CODED = (Encoding.PLAIN_DICTIONARY, Encoding.RLE_DICTIONARY)
_BOUNDED_ENCODINGS = (Encoding.PLAIN, Encoding.RLE, Encoding.DELTA_BINARY_PACKED, *_CODED)
_BATCH_ROWS = 1 << 22
_FOOTER_LENGTH = slice(-8, -4)


def fits(files: Sequence[bytes], limit: int) -> bool:
    """Whether the decompressed pages and the decoded tables take at most `limit` bytes in all.

    Raises ValueError for a file with a type or an encoding that corpusdb never writes.
    """
    total = 0
    for measure in _page_sizes, _string_sizes:  # the second is safe only once the first has passed
        for data in files:
            for size in measure(data):
                total += size
                if total > limit:
                    return False
    return True


def _page_sizes(data: bytes) -> Iterator[int]:
    """The bytes of the footer, and of each page with its values."""
    yield _METADATA_WEIGHT * int.from_bytes(data[_FOOTER_LENGTH], "little")
    metadata = pq.read_metadata(pa.BufferReader(data))
    for number in range(metadata.num_columns):
        column = metadata.schema.column(number)
        for group in map(metadata.row_group, range(metadata.num_row_groups)):
            yield from _chunk_sizes(data, column, group.column(number), rows=group.num_rows)


def _chunk_sizes(data: bytes, column: pq.ColumnSchema, chunk: pq.ColumnChunkMetaData, *, rows: int) -> Iterator[int]:
    """The same for one column in one row group."""
    width = _width(column)
    values = 0
    for page in pages_of(data, chunk):
        if page.encoding not in _BOUNDED_ENCODINGS:
            raise ValueError("a table has an encoding that corpusdb never writes")
        yield _METADATA_WEIGHT * page.header_size + max(page.size, page.stored_size) + width * page.values
        if page.size > MAX_PAGE_BYTES:
            raise ValueError("a page of a table is too large")
        values += page.values
    promised = max(values, chunk.num_values, rows)  # Arrow makes room for as many as the footer says
    yield width * (promised - values)
    if column.physical_type == _STRINGS and column.max_repetition_level and promised > MAX_LISTED_STRINGS:
        raise ValueError("a table's lists are too large")


def _width(column: pq.ColumnSchema) -> int:
    if column.physical_type not in _WIDTHS:
        raise ValueError("a table has a type that corpusdb never writes")
    return _WIDTHS[column.physical_type] + _LIST_BYTES * column.max_repetition_level


def _string_sizes(data: bytes) -> Iterator[int]:
    """The bytes of the strings, beside those of their pages. They are read as codes, so no string is repeated."""
    schema = pq.read_metadata(pa.BufferReader(data)).schema
    paths = [column.path for column in schema if column.physical_type == _STRINGS]
    if len(set(paths)) < len(paths):
        raise ValueError("a table has two columns of one name")
    with pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths) as file:
        for path in paths:
            for group in range(file.num_row_groups):
                for batch in file.iter_batches(_BATCH_ROWS, [group], [path], use_threads=False):
                    yield from map(_string_bytes, batch.columns)


def _string_bytes(values: pa.Array) -> int:
    """The size of all the strings in a column of codes, or of lists of codes, once they are written out."""
    while pa.types.is_list(values.type) or pa.types.is_large_list(values.type):
        values = values.values
    if not pa.types.is_dictionary(values.type):
        raise ValueError("a table has a type that corpusdb never writes")
    lengths = pc.binary_length(values.dictionary)
    return pc.sum(lengths.take(values.indices)).as_py() or 0
