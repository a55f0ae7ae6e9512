"""Reading back the string columns that `writer.py` wrote, as dictionary arrays.

Arrow's reader hashes each entry of a dictionary again, and takes several times as long. This one knows only the pages
of our own writer. Anything that is amiss in them raises ValueError.

`tests/store/test_parquet_writer.py` holds it to what Arrow reads.
"""

import zlib
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.native.arrays import Array, pooled_empty
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import eight_bytes
from corpusdb.store.parquet.page_headers import Page, page_at

_PADDING = 8  # after a page, since a kernel reads eight bytes at a time
_MAX_WIDTH = 31
_U = np.uint64


def read_strings(file: IO[bytes], metadata: pq.FileMetaData, name: str) -> pa.DictionaryArray:
    """One column of a file of tokens."""
    number = metadata.schema.names.index(name)
    is_nullable = metadata.schema.column(number).max_definition_level > 0
    pages = _pages(file, metadata.row_group(0).column(number))
    dictionary = _dictionary(*next(pages))
    codes = pooled_empty(metadata.num_rows, np.int32)
    is_valid = np.ones(len(codes), bool)
    first = 0
    for page, body in pages:
        rows = slice(first, first + page.values)
        if is_nullable:
            body = _read_levels(body, is_valid[rows])
        _read_codes(body, is_valid[rows], entries=len(dictionary), codes=codes[rows])
        first += page.values
    _require(first == len(codes))
    validity = pa.py_buffer(np.packbits(is_valid, bitorder="little")) if is_nullable else None
    indices = pa.Array.from_buffers(pa.int32(), len(codes), [validity, pa.py_buffer(codes)])
    return pa.DictionaryArray.from_arrays(indices, dictionary, safe=False)


def _require(is_sound: bool) -> None:
    if not is_sound:
        raise ValueError("a page is not as corpusdb wrote it")


def _pages(file: IO[bytes], chunk: pq.ColumnChunkMetaData) -> Iterator[tuple[Page, Array]]:
    """Each page's header, and its checked and decompressed bytes, with padding after them."""
    _require(chunk.has_dictionary_page and chunk.total_compressed_size > 0)
    file.seek(chunk.dictionary_page_offset)
    data = file.read(chunk.total_compressed_size)
    at = 0
    while at < chunk.total_compressed_size:
        page = page_at(data, at)
        start = at + page.header_size
        at = start + page.stored_size
        stored = memoryview(data)[start:at]
        _require(zlib.crc32(stored) == page.crc)
        if chunk.compression != "UNCOMPRESSED":
            stored = pa.Codec(chunk.compression).decompress(stored, page.size)
        yield page, np.concatenate([np.frombuffer(stored, np.uint8), np.zeros(_PADDING, np.uint8)])


def _dictionary(page: Page, body: Array) -> pa.Array:
    _require(page.values <= len(body))
    data = np.empty(len(body), np.uint8)
    offsets = np.zeros(page.values + 1, np.int32)
    _require(_without_lengths(body, data, offsets) == len(body) - _PADDING)
    return pa.Array.from_buffers(pa.string(), page.values, [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def _read_levels(body: Array, is_valid: Array) -> Array:
    """Clear the rows of `is_valid` that a page has as null, and return the rest of the page."""
    end = 4 + int.from_bytes(body[:4], "little")
    _require(4 < end < len(body) - _PADDING)
    is_bit_packed = body[4] & 1  # or else it is one run of values that are not null
    if is_bit_packed:
        is_valid[:] = np.unpackbits(_after_varint(body[4:end]), count=len(is_valid), bitorder="little")
    return body[end:]


def _read_codes(body: Array, is_valid: Array, entries: int, codes: Array) -> None:
    """Fill `codes` from their width and their one bit-packed run, which a page of nulls lacks."""
    count = int(np.count_nonzero(is_valid))
    if not count:
        codes[:] = 0
        return
    width = int(body[0])
    packed = _after_varint(body[1:])
    _require(width <= _MAX_WIDTH and count * width <= 8 * (len(packed) - _PADDING))
    _require(_unpack(packed, width, codes[:count]) < entries)
    if count < len(codes):
        _spread(codes, is_valid, count)


def _after_varint(data: Array) -> Array:
    """What follows the header of a run."""
    last_byte = np.argmax(data[:_PADDING] < 0x80)
    return data[last_byte + 1 :]


@kernel()
def _unpack(packed: Array, width: int, codes: Array) -> int:
    """Fill `codes` (int32) with `width` bits each, and return the highest."""
    mask = (_U(1) << _U(width)) - _U(1)
    highest = _U(0)
    for row in range(len(codes)):
        bit = _U(row) * _U(width)
        code = _U(eight_bytes(packed, bit >> _U(3))) >> (bit & _U(7)) & mask
        codes[row] = code
        highest = max(highest, code)
    return int(np.int64(highest))


@kernel()
def _spread(codes: Array, is_valid: Array, count: int) -> None:
    """Move the first `count` codes to the valid rows, from the last on. A null row gets some code, too."""
    for row in range(len(codes) - 1, -1, -1):
        codes[_U(row)] = codes[_U(max(0, count - 1))]
        count -= is_valid[_U(row)]


@kernel()
def _without_lengths(body: Array, data: Array, offsets: Array) -> int:
    """The reverse of `plain_strings`, into `data` (uint8) and `offsets` (int32). Returns the bytes read, or -1."""
    at = 0
    size = 0
    for row in range(1, len(offsets)):
        start = at + 4
        at = start + int(np.int64(_U(eight_bytes(body, at)) & _U(0xFFFFFFFF)))
        if at > len(body) - _PADDING:
            return -1
        for source in range(start, at):
            data[_U(size)] = body[_U(source)]
            size += 1
        offsets[row] = size
    return at
