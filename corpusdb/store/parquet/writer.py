"""A shard's tokens as a Parquet file of one row group: each column's pages in turn, and then the footer."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array, one_chunk
from corpusdb.store.parquet import page_encodings, thrift
from corpusdb.store.parquet.storage import DELTA_CODED, PAGE_ROWS, UNCOMPRESSED, ZSTD_LEVEL
from corpusdb.store.parquet.thrift import Codec, ConvertedType, Encoding, PageType, Repetition, Type

MOST_CODED = 1 << 16  # a number with no more values than this is stored as a code
_MAGIC = b"PAR1"


class _NumberType(NamedTuple):
    physical: Type
    dtype: str  # of its bytes in the file
    converted: ConvertedType | None = None


_NUMBERS = {
    pa.uint8(): _NumberType(Type.INT32, "<i4", ConvertedType.UINT_8),
    pa.int32(): _NumberType(Type.INT32, "<i4"),
    pa.int64(): _NumberType(Type.INT64, "<i8"),
}


class _Page(NamedTuple):
    body: bytes  # before compression
    header: thrift.DataPageHeader | thrift.DictionaryPageHeader


class _Column(NamedTuple):
    element: thrift.SchemaElement
    pages: Iterator[_Page]
    statistics: thrift.Statistics | None = None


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

    file = _File()
    chunks = [thrift.ColumnChunk(file_offset=0, meta_data=file.add_column(column, rows)) for column in columns]
    size = sum(chunk.meta_data.total_uncompressed_size for chunk in chunks)
    footer = thrift.FileMetaData(
        version=2,
        schema=[thrift.SchemaElement(num_children=len(columns)), *(column.element for column in columns)],
        num_rows=rows,
        row_groups=[thrift.RowGroup(columns=chunks, total_byte_size=size, num_rows=rows)],
        created_by="corpusdb",
        column_orders=[thrift.ColumnOrder()] * len(columns),
    )
    return file.finish(footer)


class _File:
    """The bytes so far."""

    def __init__(self) -> None:
        self.parts = [_MAGIC]
        self.size = len(_MAGIC)
        self.zstd = pa.Codec("zstd", ZSTD_LEVEL)

    def add_column(self, column: _Column, rows: int) -> thrift.ColumnMetaData:
        """Append a column's pages, and return what the footer must say of them."""
        is_compressed = column.element.name not in UNCOMPRESSED
        start = self.size
        uncompressed_size = 0
        offsets: dict[PageType, int] = {}  # of the first page of each type
        for page in column.pages:
            stored = self.zstd.compress(page.body) if is_compressed else page.body
            header = _page_header(page, stored)
            encoded_header = thrift.encode(header)
            offsets.setdefault(header.type, self.size)
            self.parts += [encoded_header, stored]
            self.size += len(encoded_header) + len(stored)
            uncompressed_size += len(encoded_header) + len(page.body)
        if PageType.DICTIONARY_PAGE in offsets:
            encodings = [Encoding.PLAIN, Encoding.RLE, Encoding.RLE_DICTIONARY]
        else:
            encodings = [Encoding.RLE, Encoding.DELTA_BINARY_PACKED]
        return thrift.ColumnMetaData(
            type=column.element.type,
            encodings=encodings,
            path_in_schema=[column.element.name],
            codec=Codec.ZSTD if is_compressed else Codec.UNCOMPRESSED,
            num_values=rows,
            total_uncompressed_size=uncompressed_size,
            total_compressed_size=self.size - start,
            data_page_offset=offsets[PageType.DATA_PAGE],
            dictionary_page_offset=offsets.get(PageType.DICTIONARY_PAGE),
            statistics=column.statistics,
        )

    def finish(self, metadata: thrift.FileMetaData) -> bytes:
        footer = thrift.encode(metadata)
        return b"".join([*self.parts, footer, len(footer).to_bytes(4, "little"), _MAGIC])


def _page_header(page: _Page, stored: bytes) -> thrift.PageHeader:
    signed_crc = int(np.uint32(zlib.crc32(stored)).view(np.int32))
    header = thrift.PageHeader(
        type=PageType.DATA_PAGE, uncompressed_page_size=len(page.body), compressed_page_size=len(stored), crc=signed_crc
    )
    if isinstance(page.header, thrift.DataPageHeader):
        return header._replace(data_page_header=page.header)
    return header._replace(type=PageType.DICTIONARY_PAGE, dictionary_page_header=page.header)


def _column(name: str, values: pa.Array) -> _Column | None:
    """None if it is no kind of column that tokens have."""
    if pa.types.is_dictionary(values.type):
        return _string_column(name, values)
    if values.type in _NUMBERS and not values.null_count:
        return _number_column(name, values.to_numpy(), _NUMBERS[values.type])
    return None


def _string_column(name: str, values: pa.DictionaryArray) -> _Column | None:
    strings = values.dictionary
    if strings.type != pa.string() or strings.null_count or not len(strings):
        return None
    repetition = Repetition.OPTIONAL if values.null_count else Repetition.REQUIRED
    element = thrift.SchemaElement(Type.BYTE_ARRAY, repetition, name, converted_type=ConvertedType.UTF8)
    dictionary = _Page(page_encodings.plain_strings(strings), thrift.DictionaryPageHeader(len(strings)))
    return _Column(element, _coded_pages(name, dictionary, values.indices))


def _number_column(name: str, values: Array, kind: _NumberType) -> _Column | None:
    """Numbers in a narrow range are codes into a dictionary of that range, and others are delta-coded."""
    low = int(values.min())
    high = int(values.max())
    if name not in DELTA_CODED and high - low < MOST_CODED:
        numbers = np.arange(low, high + 1, dtype=kind.dtype)
        dictionary = _Page(numbers.tobytes(), thrift.DictionaryPageHeader(len(numbers)))
        pages = _coded_pages(name, dictionary, pa.array(values - low))
    elif kind.physical == Type.INT64 and high - low < page_encodings.MAX_DELTA_RANGE:
        pages = _delta_pages(values)
    else:
        return None
    element = thrift.SchemaElement(kind.physical, Repetition.REQUIRED, name, converted_type=kind.converted)
    statistics = thrift.Statistics(
        null_count=0, max_value=np.array(high, kind.dtype).tobytes(), min_value=np.array(low, kind.dtype).tobytes()
    )
    return _Column(element, pages, statistics)


def _coded_pages(name: str, dictionary: _Page, codes: pa.Array) -> Iterator[_Page]:
    """The dictionary, and then the codes into it."""
    yield dictionary
    width = max(1, (dictionary.header.num_values - 1).bit_length())
    if name not in UNCOMPRESSED and width < 8:
        width = 1 << (width - 1).bit_length()  # codes that do not straddle bytes compress better
    for first in range(0, len(codes), PAGE_ROWS):
        page = codes.slice(first, PAGE_ROWS)
        levels = page_encodings.definition_levels(page) if codes.null_count else b""
        body = levels + bytes([width]) + page_encodings.packed(page.drop_null().to_numpy(), width)
        yield _Page(body, thrift.DataPageHeader(len(page), Encoding.RLE_DICTIONARY))


def _delta_pages(values: Array) -> Iterator[_Page]:
    for first in range(0, len(values), PAGE_ROWS):
        page = values[first : first + PAGE_ROWS]
        yield _Page(page_encodings.deltas(page), thrift.DataPageHeader(len(page), Encoding.DELTA_BINARY_PACKED))
