"""A shard's tokens as a Parquet file of one row group.

Arrow's writer looks for runs value by value, and took a quarter of a job. Token columns are already codes or rising
numbers, so here they are only packed and compressed. Field numbers and constants are those of `parquet.thrift`.
"""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import one_chunk
from corpusdb.store.parquet import page_encodings
from corpusdb.store.parquet.page_encodings import varint, zigzag

PAGE_ROWS = 1 << 18
MOST_CODED = 1 << 16  # a number with no more values than this is stored as a code
RISING = ("doc_id", "sentence", "start")
UNCOMPRESSED = ("tag",)  # its codes are as good as random, and searches read it most
_PLAIN, _RLE, _DELTA, _CODED = 0, 3, 5, 8
_DATA_PAGE, _DICTIONARY_PAGE, _ZSTD = 0, 2, 6
_BYTE_ARRAY, _UTF8 = 6, 0
# Each number's physical type, its bytes, and its converted type.
_NUMBERS = {pa.uint8(): (1, "<i4", 11), pa.int32(): (1, "<i4", None), pa.int64(): (2, "<i8", None)}
_MAGIC = b"PAR1"

Fields = dict[int, Any]
Page = tuple[bytes, Fields]  # its body, and the fields of its header that tell its kind


class _Long(int):
    """Thrift's i64. A plain int is an i32."""


def _thrift(value: Any) -> tuple[int, bytes]:
    """A value's type and bytes in the compact protocol. A dict is a struct, and leaves out the fields that are None."""
    if isinstance(value, int):
        return 6 if isinstance(value, _Long) else 5, zigzag(value)
    if isinstance(value, bytes):
        return 8, varint(len(value)) + value
    if isinstance(value, list):
        kinds, items = zip(*map(_thrift, value), strict=True)
        size = bytes([min(len(items), 15) << 4 | kinds[0]]) + (varint(len(items)) if len(items) >= 15 else b"")
        return 9, size + b"".join(items)
    data, last = b"", 0
    for number, field in sorted(value.items()):
        if field is not None:
            kind, encoded = _thrift(field)
            data, last = data + bytes([number - last << 4 | kind]) + encoded, number
    return 12, data + b"\0"


def _data_page(body: bytes, rows: int, encoding: int) -> Page:
    return body, {1: _DATA_PAGE, 5: {1: rows, 2: encoding, 3: _RLE, 4: _RLE}}


def _coded_pages(dictionary: bytes, size: int, codes: pa.Array, is_compressed: bool) -> Iterator[Page]:
    yield dictionary, {1: _DICTIONARY_PAGE, 7: {1: size, 2: _PLAIN}}
    width = max(1, (size - 1).bit_length())
    if is_compressed and width < 8:  # codes that do not straddle bytes compress better
        width = 1 << (width - 1).bit_length()
    for first in range(0, len(codes), PAGE_ROWS):
        page, levels = codes.slice(first, PAGE_ROWS), b""
        if codes.null_count:
            bits = np.packbits(page.is_valid().to_numpy(zero_copy_only=False), bitorder="little")
            levels = varint(len(bits) << 1 | 1) + bits.data
            levels = len(levels).to_bytes(4, "little") + levels
        body = levels + bytes([width]) + page_encodings.packed(page.drop_null().to_numpy(), width)
        yield _data_page(body, len(page), _CODED)


def _column(name: str, column: pa.Array) -> tuple[Fields, Iterator[Page], Fields | None] | None:
    """Its element of the schema, its pages and its statistics; None if it is no kind of column that tokens have."""
    element: Fields = {3: int(column.null_count > 0), 4: name.encode()}
    if pa.types.is_dictionary(column.type):
        strings = column.dictionary
        if strings.type != pa.string() or strings.null_count or not len(strings):
            return None
        pages = _coded_pages(
            page_encodings.plain_strings(strings), len(strings), column.indices, name not in UNCOMPRESSED
        )
        return element | {1: _BYTE_ARRAY, 6: _UTF8}, pages, None
    if column.type not in _NUMBERS or column.null_count:
        return None
    (physical, stored, converted), values = _NUMBERS[column.type], column.to_numpy()
    low, high = int(values.min()), int(values.max())
    if name not in RISING and high - low < MOST_CODED:
        dictionary, codes = np.arange(low, high + 1, dtype=stored), pa.array(values - low)
        pages = _coded_pages(dictionary.tobytes(), len(dictionary), codes, name not in UNCOMPRESSED)
    elif column.type == pa.int64() and high - low < 1 << page_encodings.WIDEST - 1:
        parts = (values[first : first + PAGE_ROWS] for first in range(0, len(values), PAGE_ROWS))
        pages = (_data_page(page_encodings.deltas(part), len(part), _DELTA) for part in parts)
    else:
        return None
    statistics = {3: _Long(0), 5: np.array(high, stored).tobytes(), 6: np.array(low, stored).tobytes()}
    return element | {1: physical, 6: converted}, pages, statistics


def parquet_of(tokens: pa.Table) -> bytes | None:
    """The file's bytes; None for a table that is left to Arrow's writer."""
    if not len(tokens):
        return None
    columns = [_column(name, one_chunk(tokens[name])) for name in tokens.column_names]
    if None in columns:
        return None
    parts, end, rows, codec = [_MAGIC], len(_MAGIC), _Long(len(tokens)), pa.Codec("zstd", 1)
    schema: list[Fields] = [{4: b"schema", 5: len(columns)}]
    chunks: list[Fields] = []
    for element, pages, statistics in filter(None, columns):
        is_compressed, start, raw = element[4].decode() not in UNCOMPRESSED, end, 0
        firsts: dict[int, _Long] = {}  # where each kind of page starts
        for body, kind in pages:
            stored = codec.compress(body) if is_compressed else body
            checksum = (zlib.crc32(stored) ^ 1 << 31) - (1 << 31)  # as a signed number
            header = _thrift(kind | {2: len(body), 3: len(stored), 4: checksum})[1]
            firsts.setdefault(kind[1], _Long(end))
            parts += [header, stored]
            end, raw = end + len(header) + len(stored), raw + len(header) + len(body)
        used = [_PLAIN, _RLE, _CODED] if _DICTIONARY_PAGE in firsts else [_RLE, _DELTA]
        chunk = {1: element[1], 2: used, 3: [element[4]], 4: _ZSTD * is_compressed, 5: rows, 6: _Long(raw)}
        chunk |= {7: _Long(end - start), 9: firsts[_DATA_PAGE], 11: firsts.get(_DICTIONARY_PAGE), 12: statistics}
        schema.append(element)
        chunks.append({2: _Long(0), 3: chunk})
    group = {1: chunks, 2: _Long(sum(chunk[3][6] for chunk in chunks)), 3: rows}
    footer = _thrift({1: 2, 2: schema, 3: rows, 4: [group], 6: b"corpusdb", 7: [{1: {}}] * len(chunks)})[1]
    return b"".join([*parts, footer, len(footer).to_bytes(4, "little"), _MAGIC])
