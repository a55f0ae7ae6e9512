"""A shard's tokens as a Parquet file of one row group, in the encodings that suit each column best."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array, one_chunk
from corpusdb.store.parquet import page_encodings, row_groups, thrift
from corpusdb.store.parquet.row_groups import Column, Page
from corpusdb.store.parquet.storage import DELTA_CODED, MOST_CODED, PAGE_ROWS, UNCOMPRESSED
from corpusdb.store.parquet.thrift import Codec, ConvertedType, Encoding, Repetition, Type


class _NumberType(NamedTuple):
    physical: Type
    dtype: str  # of its bytes in the file
    converted: ConvertedType | None = None


_NUMBERS = {
    pa.uint8(): _NumberType(Type.INT32, "<i4", ConvertedType.UINT_8),
    pa.int32(): _NumberType(Type.INT32, "<i4"),
    pa.int64(): _NumberType(Type.INT64, "<i8"),
}


def parquet_of(tokens: pa.Table) -> bytes | None:
    """The file's bytes; None for a table that is left to Arrow's writer, being empty or having other columns."""
    rows = len(tokens)
    if not rows:
        return None
    columns = []
    for name in tokens.column_names:
        column = _column(name, one_chunk(tokens[name]))
        if column is None:
            return None
        columns.append(column)
    return row_groups.file_of(columns, rows)


def _column(name: str, values: pa.Array) -> Column | None:
    """None if it is no kind of column that tokens have."""
    if pa.types.is_dictionary(values.type):
        return _string_column(name, values)
    if values.type in _NUMBERS and not values.null_count:
        return _number_column(name, values.to_numpy(), _NUMBERS[values.type])
    return None


def _string_column(name: str, values: pa.DictionaryArray) -> Column | None:
    strings = values.dictionary
    if strings.type != pa.string() or strings.null_count or not len(strings):
        return None
    repetition = Repetition.OPTIONAL if values.null_count else Repetition.REQUIRED
    element = thrift.SchemaElement(Type.BYTE_ARRAY, repetition, name, converted_type=ConvertedType.UTF8)
    return Column(element, _coded_pages(name, row_groups.dictionary_page(strings), values.indices), _codec(name))


def _number_column(name: str, values: Array, kind: _NumberType) -> Column | None:
    """Numbers in a narrow range are codes into a dictionary of that range, and others are delta-coded."""
    low = int(values.min())
    high = int(values.max())
    if name not in DELTA_CODED and high - low < MOST_CODED:
        dictionary = row_groups.dictionary_page(pa.array(np.arange(low, high + 1, dtype=kind.dtype)))
        pages = _coded_pages(name, dictionary, pa.array(values - low))
    elif kind.physical == Type.INT64 and high - low < page_encodings.MAX_DELTA_RANGE:
        pages = _delta_pages(values)
    else:
        return None
    element = thrift.SchemaElement(kind.physical, Repetition.REQUIRED, name, converted_type=kind.converted)
    statistics = thrift.Statistics(
        null_count=0, max_value=np.array(high, kind.dtype).tobytes(), min_value=np.array(low, kind.dtype).tobytes()
    )
    return Column(element, pages, _codec(name), statistics)


def _codec(name: str) -> Codec:
    return Codec.UNCOMPRESSED if name in UNCOMPRESSED else Codec.ZSTD


def _coded_pages(name: str, dictionary: Page, codes: pa.Array) -> Iterator[Page]:
    """The dictionary, and then the codes into it."""
    yield dictionary
    width = page_encodings.width_for(dictionary.header.num_values)
    if name not in UNCOMPRESSED and width < 8:
        width = 1 << (width - 1).bit_length()  # codes that do not straddle bytes compress better
    for first in range(0, len(codes), PAGE_ROWS):
        page = codes.slice(first, PAGE_ROWS)
        body = page_encodings.dictionary_codes(page.drop_null().to_numpy(), width)
        if codes.null_count:
            body = page_encodings.definition_levels(page.is_valid().to_numpy(zero_copy_only=False)) + body
        yield Page(body, thrift.DataPageHeader(len(page), Encoding.RLE_DICTIONARY))


def _delta_pages(values: Array) -> Iterator[Page]:
    for first in range(0, len(values), PAGE_ROWS):
        page = values[first : first + PAGE_ROWS]
        yield Page(page_encodings.deltas(page), thrift.DataPageHeader(len(page), Encoding.DELTA_BINARY_PACKED))
