"""How a Parquet file is put together: pages make a column chunk, chunks a row group, and a footer ends the file.

A row group is encoded without knowing where it will lie, so that threads can encode several at once.
"""

import io
import zlib
from collections.abc import Iterable, Mapping
from typing import IO, NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.store.parquet import page_encodings, thrift
from corpusdb.store.parquet.storage import CREATED_BY, ZSTD_LEVEL
from corpusdb.store.parquet.thrift import Codec, Encoding, PageType

_MAGIC = b"PAR1"


class Page(NamedTuple):
    body: bytes  # before compression
    header: thrift.DataPageHeader | thrift.DictionaryPageHeader


class Column(NamedTuple):
    """A column of one row group, before compression."""

    element: thrift.SchemaElement
    pages: Iterable[Page]
    codec: Codec
    statistics: thrift.Statistics | None = None


class Chunk(NamedTuple):
    """The same as it will lie in a file."""

    parts: list[bytes]
    metadata: thrift.ColumnMetaData  # its offsets count from the chunk's own start


class RowGroup(NamedTuple):
    rows: int
    chunks: list[Chunk]


def dictionary_page(values: pa.Array) -> Page:
    """The page that holds a column's distinct strings or numbers."""
    body = page_encodings.plain_strings(values) if values.type == pa.string() else values.to_numpy().tobytes()
    return Page(body, thrift.DictionaryPageHeader(len(values)))


def row_group_of(columns: Iterable[Column], rows: int) -> RowGroup:
    """Encode and compress the pages of some columns."""
    return RowGroup(rows, [_chunk(column, rows) for column in columns])


def write_file(
    sink: IO[bytes],
    elements: list[thrift.SchemaElement],
    groups: Iterable[RowGroup],
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Write row groups as they come, and then the footer, with `metadata` in it. The sink need not be seekable."""
    sink.write(_MAGIC)
    offset = len(_MAGIC)
    written = []
    for group in groups:
        columns = []
        for chunk in group.chunks:
            columns.append(thrift.ColumnChunk(file_offset=0, meta_data=_placed_at(offset, chunk.metadata)))
            for part in chunk.parts:
                sink.write(part)
            offset += chunk.metadata.total_compressed_size
        size = sum(chunk.metadata.total_uncompressed_size for chunk in group.chunks)
        written.append(thrift.RowGroup(columns=columns, total_byte_size=size, num_rows=group.rows))
    footer = thrift.FileMetaData(
        version=2,
        schema=[thrift.SchemaElement(num_children=len(elements)), *elements],
        num_rows=sum(group.num_rows for group in written),
        row_groups=written,
        key_value_metadata=[thrift.KeyValue(*pair) for pair in metadata.items()] if metadata else None,
        created_by=CREATED_BY,
        column_orders=[thrift.ColumnOrder()] * len(elements),
    )
    encoded = thrift.encode(footer)
    sink.write(encoded + len(encoded).to_bytes(4, "little") + _MAGIC)


def file_of(columns: list[Column], rows: int) -> bytes:
    """A whole file of one row group."""
    sink = io.BytesIO()
    write_file(sink, [column.element for column in columns], [row_group_of(columns, rows)])
    return sink.getvalue()


def _chunk(column: Column, rows: int) -> Chunk:
    """Compress each page and give it its header, and note what the footer must say of them."""
    parts = []
    size = 0
    uncompressed_size = 0
    encodings = {Encoding.RLE}  # that of the definition levels
    offsets: dict[PageType, int] = {}  # of the first page of each type
    for page in column.pages:
        stored = _compressed(page.body, column.codec)
        header = _page_header(page, stored)
        encoded_header = thrift.encode(header)
        offsets.setdefault(header.type, size)
        encodings.add(page.header.encoding)
        parts += [encoded_header, stored]
        size += len(encoded_header) + len(stored)
        uncompressed_size += len(encoded_header) + len(page.body)
    metadata = thrift.ColumnMetaData(
        type=column.element.type,
        encodings=sorted(encodings),
        path_in_schema=[column.element.name],
        codec=column.codec,
        num_values=rows,
        total_uncompressed_size=uncompressed_size,
        total_compressed_size=size,
        data_page_offset=offsets[PageType.DATA_PAGE],
        dictionary_page_offset=offsets.get(PageType.DICTIONARY_PAGE),
        statistics=column.statistics,
    )
    return Chunk(parts, metadata)


def _compressed(body: bytes, codec: Codec) -> bytes:
    if codec == Codec.UNCOMPRESSED:
        return body
    level = ZSTD_LEVEL if codec == Codec.ZSTD else None
    return pa.Codec(codec.name, level).compress(body)


def _page_header(page: Page, stored: bytes) -> thrift.PageHeader:
    signed_crc = int(np.uint32(zlib.crc32(stored)).view(np.int32))
    header = thrift.PageHeader(
        type=PageType.DATA_PAGE, uncompressed_page_size=len(page.body), compressed_page_size=len(stored), crc=signed_crc
    )
    if isinstance(page.header, thrift.DataPageHeader):
        return header._replace(data_page_header=page.header)
    return header._replace(type=PageType.DICTIONARY_PAGE, dictionary_page_header=page.header)


def _placed_at(offset: int, metadata: thrift.ColumnMetaData) -> thrift.ColumnMetaData:
    """What the footer says of a chunk that starts at this offset."""
    metadata = metadata._replace(data_page_offset=offset + metadata.data_page_offset)
    if metadata.dictionary_page_offset is None:
        return metadata
    return metadata._replace(dictionary_page_offset=offset + metadata.dictionary_page_offset)
