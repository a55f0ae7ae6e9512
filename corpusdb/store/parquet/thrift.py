"""The records of a Parquet file's headers and footer, and Thrift's compact protocol, in which they are written.

Names, field numbers and constants are those of the format's `parquet.thrift`. Only the fields that we write are here.
"""

from enum import IntEnum
from functools import cache
from typing import Annotated, Any, NamedTuple, get_type_hints


class Type(IntEnum):
    INT32 = 1
    INT64 = 2
    DOUBLE = 5
    BYTE_ARRAY = 6


class ConvertedType(IntEnum):
    UTF8 = 0
    UINT_8 = 11


class Repetition(IntEnum):
    REQUIRED = 0
    OPTIONAL = 1


class Encoding(IntEnum):
    PLAIN = 0
    PLAIN_DICTIONARY = 2
    RLE = 3
    DELTA_BINARY_PACKED = 5
    RLE_DICTIONARY = 8


class Codec(IntEnum):
    UNCOMPRESSED = 0
    SNAPPY = 1
    ZSTD = 6


class PageType(IntEnum):
    DATA_PAGE = 0
    DICTIONARY_PAGE = 2


class _Wire(IntEnum):
    """The types of the compact protocol."""

    I32 = 5
    I64 = 6
    BINARY = 8
    LIST = 9
    STRUCT = 12


# A field is annotated with its number, and with `I64` if it is such an integer. One that is None is left out.
I64 = _Wire.I64


class DataPageHeader(NamedTuple):
    num_values: Annotated[int, 1]
    encoding: Annotated[Encoding, 2]
    definition_level_encoding: Annotated[Encoding, 3] = Encoding.RLE
    repetition_level_encoding: Annotated[Encoding, 4] = Encoding.RLE


class DictionaryPageHeader(NamedTuple):
    num_values: Annotated[int, 1]
    encoding: Annotated[Encoding, 2] = Encoding.PLAIN


class PageHeader(NamedTuple):
    type: Annotated[PageType, 1]
    uncompressed_page_size: Annotated[int, 2]
    compressed_page_size: Annotated[int, 3]
    crc: Annotated[int, 4]
    data_page_header: Annotated[DataPageHeader | None, 5] = None
    dictionary_page_header: Annotated[DictionaryPageHeader | None, 7] = None


class SchemaElement(NamedTuple):
    type: Annotated[Type | None, 1] = None
    repetition_type: Annotated[Repetition | None, 3] = None
    name: Annotated[str, 4] = "schema"
    num_children: Annotated[int | None, 5] = None
    converted_type: Annotated[ConvertedType | None, 6] = None


class Statistics(NamedTuple):
    null_count: Annotated[int, 3, I64]
    max_value: Annotated[bytes | None, 5] = None
    min_value: Annotated[bytes | None, 6] = None


class ColumnMetaData(NamedTuple):
    type: Annotated[Type | None, 1]
    encodings: Annotated[list[Encoding], 2]
    path_in_schema: Annotated[list[str], 3]
    codec: Annotated[Codec, 4]
    num_values: Annotated[int, 5, I64]
    total_uncompressed_size: Annotated[int, 6, I64]
    total_compressed_size: Annotated[int, 7, I64]
    data_page_offset: Annotated[int, 9, I64]
    dictionary_page_offset: Annotated[int | None, 11, I64]
    statistics: Annotated[Statistics | None, 12]


class ColumnChunk(NamedTuple):
    file_offset: Annotated[int, 2, I64]
    meta_data: Annotated[ColumnMetaData, 3]


class RowGroup(NamedTuple):
    columns: Annotated[list[ColumnChunk], 1]
    total_byte_size: Annotated[int, 2, I64]
    num_rows: Annotated[int, 3, I64]


class TypeDefinedOrder(NamedTuple):
    """It has no fields."""


class ColumnOrder(NamedTuple):
    type_order: Annotated[TypeDefinedOrder, 1] = TypeDefinedOrder()


class KeyValue(NamedTuple):
    key: Annotated[str, 1]
    value: Annotated[str, 2]


class FileMetaData(NamedTuple):
    version: Annotated[int, 1]
    schema: Annotated[list[SchemaElement], 2]
    num_rows: Annotated[int, 3, I64]
    row_groups: Annotated[list[RowGroup], 4]
    key_value_metadata: Annotated[list[KeyValue] | None, 5]
    created_by: Annotated[str, 6]
    column_orders: Annotated[list[ColumnOrder], 7]


def varint(number: int) -> bytes:
    """Seven bits a byte, the lowest first. The top bit says that more follow."""
    data = bytearray()
    while number > 0x7F:
        data.append(number & 0x7F | 0x80)
        number >>= 7
    data.append(number)
    return bytes(data)


def zigzag(number: int) -> bytes:
    """A signed number as a varint: 0, -1, 1, -2 become 0, 1, 2, 3."""
    return varint(2 * number if number >= 0 else -2 * number - 1)


def encode(record: tuple[Any, ...]) -> bytes:
    """One of the records above. Each field opens with its type, and its number's step from the last one's."""
    data = bytearray()
    last_number = 0
    for (number, *notes), value in zip(_field_notes(type(record)), record, strict=True):
        if value is not None:
            wire_type, body = _encode_value(value)
            data.append((number - last_number) << 4 | (I64 if I64 in notes else wire_type))
            data += body
            last_number = number
    return bytes(data) + b"\0"


@cache
def _field_notes(record: type) -> list[tuple[Any, ...]]:
    return [hint.__metadata__ for hint in get_type_hints(record, include_extras=True).values()]


def _encode_value(value: Any) -> tuple[_Wire, bytes]:
    if isinstance(value, int):
        return _Wire.I32, zigzag(value)
    if isinstance(value, str):
        return _encode_value(value.encode())
    if isinstance(value, bytes):
        return _Wire.BINARY, varint(len(value)) + value
    if isinstance(value, list):
        return _Wire.LIST, _encode_list(value)
    return _Wire.STRUCT, encode(value)


def _encode_list(items: list[Any]) -> bytes:
    """Its first byte holds the items' type, and their number if that is under 15."""
    if not items:  # only the row groups may be none
        return bytes([_Wire.STRUCT])
    wire_types, bodies = zip(*map(_encode_value, items), strict=True)
    header = bytes([min(len(items), 15) << 4 | wire_types[0]])
    if len(items) >= 15:
        header += varint(len(items))
    return header + b"".join(bodies)
