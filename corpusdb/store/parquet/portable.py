"""Tables of tokens as Parquet for other programs, with no encoding or codec that some reader lacks.

Every column is nullable, and is either plain or coded by a dictionary. Pages are compressed with Snappy.

Strings are never spelled out row by row. A dictionary array keeps its codes, and a run-end encoded array its runs.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.native.arrays import Array, one_chunk
from corpusdb.store.parquet import page_encodings, row_groups, thrift
from corpusdb.store.parquet.recoding import NULL, recoded, used_entries
from corpusdb.store.parquet.row_groups import Column, Page, RowGroup
from corpusdb.store.parquet.storage import MOST_CODED, PAGE_ROWS
from corpusdb.store.parquet.thrift import Codec, ConvertedType, Encoding, Repetition, Type

_TYPES = {pa.int32(): Type.INT32, pa.int64(): Type.INT64, pa.float64(): Type.DOUBLE, pa.string(): Type.BYTE_ARRAY}
_MIN_MEAN_RUN = 8  # numbers that repeat less than this are not stored as runs
_MAX_BOUND_BYTES = 256  # a longer string is left out of the statistics, which every reader must read


def encode(table: pa.Table, schema: pa.Schema) -> RowGroup:
    """The columns of `schema` from a table that has rows. Each may be plain, a dictionary, or run-end encoded."""
    columns = (_column(field, one_chunk(table[field.name])) for field in schema)
    return row_groups.row_group_of(columns, len(table))


def write(sink: IO[bytes], schema: pa.Schema, groups: Iterable[RowGroup], metadata: Mapping[str, str]) -> None:
    """Write a file of what `encode` gave, with `metadata` in its footer."""
    row_groups.write_file(sink, [_element(field) for field in schema], groups, metadata)


def _element(field: pa.Field) -> thrift.SchemaElement:
    converted_type = ConvertedType.UTF8 if field.type == pa.string() else None
    return thrift.SchemaElement(_TYPES[field.type], Repetition.OPTIONAL, field.name, converted_type=converted_type)


def _column(field: pa.Field, values: pa.Array) -> Column:
    if values.null_count == len(values):
        return _of_runs(field, pa.nulls(1, field.type), np.array([len(values)]))
    if pa.types.is_run_end_encoded(values.type):
        return _of_runs(field, *_runs_in(values))
    if pa.types.is_dictionary(values.type):
        return _of_dictionary(field, values)
    if pa.types.is_integer(field.type) and not values.null_count:
        return _of_integers(field, values.cast(field.type))
    return _column(field, values.dictionary_encode())


def _runs_in(values: pa.RunEndEncodedArray) -> tuple[pa.Array, Array]:
    """Each run's value and length. The array may be a slice."""
    first = values.find_physical_offset()
    count = values.find_physical_length()
    ends = values.run_ends.slice(first, count).to_numpy() - values.offset
    return values.values.slice(first, count), np.diff(np.minimum(ends, len(values)), prepend=0)


def _of_dictionary(field: pa.Field, values: pa.DictionaryArray) -> Column:
    """The stored dictionary has each value of the rows once, and no others.

    Others would give away text that was not exported, and repeated ones mislead Arrow's reader.
    """
    entries = values.dictionary.cast(field.type)
    codes = values.indices.cast(pa.int32())
    if codes.null_count:
        codes = codes.fill_null(len(entries))
        entries = pa.concat_arrays([entries, pa.nulls(1, field.type)])
    is_used = used_entries(codes.to_numpy(), len(entries))
    distinct = entries.filter(is_used).dictionary_encode()
    new_codes = np.zeros(len(entries), np.int32)
    new_codes[is_used] = distinct.indices.fill_null(NULL).to_numpy()
    return _of_codes(field, distinct.dictionary, codes.to_numpy(), new_codes)


def _of_integers(field: pa.Field, values: pa.Array) -> Column:
    """As runs if they repeat, as codes if they lie in a narrow range, and otherwise plain."""
    numbers = values.to_numpy()
    if np.count_nonzero(numbers[1:] != numbers[:-1]) * _MIN_MEAN_RUN < len(numbers):
        return _of_runs(field, *_runs_in(pc.run_end_encode(values)))
    low = int(numbers.min())
    high = int(numbers.max())
    if high - low < min(MOST_CODED, len(numbers)):
        offsets = np.arange(high - low + 1, dtype=numbers.dtype)
        return _of_codes(field, pa.array(low + offsets), numbers - low, offsets)
    statistics = _statistics(pa.array([low, high], field.type), null_count=0)
    return Column(_element(field), _plain_pages(numbers), Codec.SNAPPY, statistics)


def _of_runs(field: pa.Field, values: pa.Array, lengths: Array) -> Column:
    """One page, in which each run is a length and a code."""
    coded = values.cast(field.type).dictionary_encode()
    is_valid = values.is_valid().to_numpy(zero_copy_only=False)
    rows = int(lengths.sum())
    levels = page_encodings.definition_levels_of_runs(is_valid, lengths)
    if len(coded.dictionary):
        width = page_encodings.width_for(len(coded.dictionary))
        codes = page_encodings.repeated(coded.indices.drop_null().to_numpy(), lengths[is_valid], width)
        page = Page(levels + bytes([width]) + codes, thrift.DataPageHeader(rows, Encoding.RLE_DICTIONARY))
        pages = [row_groups.dictionary_page(coded.dictionary), page]
    else:
        pages = [Page(levels, thrift.DataPageHeader(rows, Encoding.PLAIN))]
    statistics = _statistics(coded.dictionary, null_count=int(lengths[~is_valid].sum()))
    return Column(_element(field), pages, Codec.SNAPPY, statistics)


def _of_codes(field: pa.Field, dictionary: pa.Array, codes: Array, new_codes: Array) -> Column:
    """A row's place in the dictionary is `new_codes[codes[row]]`, which may be `NULL`."""
    if not len(dictionary):
        return _column(field, pa.nulls(len(codes)))
    width = page_encodings.width_for(len(dictionary))
    pages = [row_groups.dictionary_page(dictionary)]
    null_count = 0
    for first in range(0, len(codes), PAGE_ROWS):
        is_valid, valid_codes = recoded(codes[first : first + PAGE_ROWS], new_codes)
        body = page_encodings.definition_levels(is_valid) + page_encodings.dictionary_codes(valid_codes, width)
        pages.append(Page(body, thrift.DataPageHeader(len(is_valid), Encoding.RLE_DICTIONARY)))
        null_count += len(is_valid) - len(valid_codes)
    return Column(_element(field), pages, Codec.SNAPPY, _statistics(dictionary, null_count))


def _plain_pages(numbers: Array) -> Iterator[Page]:
    for first in range(0, len(numbers), PAGE_ROWS):
        page = numbers[first : first + PAGE_ROWS]
        body = page_encodings.definition_levels(np.ones(len(page), bool)) + page.data
        yield Page(body, thrift.DataPageHeader(len(page), Encoding.PLAIN))


def _statistics(values: pa.Array, null_count: int) -> thrift.Statistics:
    """For a column whose least and greatest values are among `values`. By them, a reader skips row groups."""
    if not len(values):
        return thrift.Statistics(null_count)
    low, high = (_bound(scalar) for scalar in pc.min_max(values).values())
    if max(len(low), len(high)) > _MAX_BOUND_BYTES:
        return thrift.Statistics(null_count)
    return thrift.Statistics(null_count, max_value=high, min_value=low)


def _bound(value: pa.Scalar) -> bytes:
    if value.type == pa.string():
        return value.as_py().encode()
    return pa.repeat(value, 1).to_numpy().tobytes()
