"""Reading the headers of a Parquet file's pages. Arrow acts on them, but does not show them.

They are in Thrift's compact protocol; see thrift.py. A header that makes no sense raises ValueError.
"""

import io
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import pyarrow.parquet as pq

from corpusdb.store.parquet.thrift import PageType

_MAX_HEADER_BYTES = 1 << 14  # its statistics may hold two long strings
_MAX_VARINT_BITS = 64
# Field numbers in `PageHeader`, and then in the header of either type of page.
_TYPE, _SIZE, _STORED_SIZE, _CRC = 1, 2, 3, 4
_OWN_HEADER = {PageType.DATA_PAGE: 5, PageType.DICTIONARY_PAGE: 7}
_VALUES, _ENCODING = 1, 2


class _Wire(IntEnum):
    """The types of field that such a header has."""

    TRUE = 1
    FALSE = 2
    I32 = 5
    I64 = 6
    BINARY = 8
    STRUCT = 12


class Page(NamedTuple):
    header_size: int
    stored_size: int
    size: int  # decompressed
    values: int  # with the nulls
    encoding: int
    crc: int | None = None  # of its stored bytes


def pages_of(data: bytes, chunk: pq.ColumnChunkMetaData) -> Iterator[Page]:
    """The pages of one column in one row group, found as Arrow finds them. `data` is the whole file."""
    if chunk.num_values == 0:  # it has no data page to start from, and nothing of it is read
        return
    at = chunk.data_page_offset
    if chunk.has_dictionary_page and 0 < chunk.dictionary_page_offset < at:
        at = chunk.dictionary_page_offset
    end = at + chunk.total_compressed_size
    if not 0 <= at <= end <= len(data):
        raise ValueError("a column lies outside its file")
    while at < end:
        page = page_at(data, at)
        yield page
        at += page.header_size + page.stored_size


def page_at(data: bytes, at: int) -> Page:
    """What the header at this offset says."""
    stream = io.BytesIO(data[at : at + _MAX_HEADER_BYTES])
    try:
        header = _struct(stream)
        own = header[_OWN_HEADER[header[_TYPE]]]
        page = Page(
            header_size=stream.tell(),
            stored_size=header[_STORED_SIZE],
            size=header[_SIZE],
            values=own[_VALUES],
            encoding=own[_ENCODING],
        )
        is_sound = all(0 <= number < 1 << 31 for number in page if number is not None)
        if _CRC in header:
            page = page._replace(crc=header[_CRC] & 0xFFFFFFFF)
    except (LookupError, TypeError, OverflowError, RecursionError):
        is_sound = False
    if not is_sound:
        raise ValueError("a page has a header that corpusdb never writes")
    return page


def _struct(stream: io.BytesIO) -> dict[int, Any]:
    """A record's fields by their numbers. Each opens with its number's step from the last one's, and its type."""
    fields = {}
    number = 0
    while opening := stream.read(1)[0]:
        step, wire_type = divmod(opening, 16)
        if not step:  # the number follows in full, which no field of these records needs
            raise LookupError(opening)
        number += step
        fields[number] = _value(stream, wire_type)
    return fields


def _value(stream: io.BytesIO, wire_type: int) -> Any:
    if wire_type == _Wire.I32:
        magnitude, is_negative = divmod(_varint(stream), 2)
        return ~magnitude if is_negative else magnitude
    if wire_type == _Wire.STRUCT:
        return _struct(stream)
    # The others are only among the statistics, and are passed over.
    if wire_type == _Wire.I64:
        _varint(stream)
    elif wire_type == _Wire.BINARY:
        stream.seek(_varint(stream), io.SEEK_CUR)
    elif wire_type not in (_Wire.TRUE, _Wire.FALSE):
        raise LookupError(wire_type)
    return None


def _varint(stream: io.BytesIO) -> int:
    """The reverse of `thrift.varint`."""
    number = 0
    for shift in range(0, _MAX_VARINT_BITS, 7):
        more_follow, bits = divmod(stream.read(1)[0], 0x80)
        number |= bits << shift
        if not more_follow:
            return number
    raise OverflowError("the number has no end")
