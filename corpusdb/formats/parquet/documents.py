"""Reading a Parquet file that has a document in each row. A row's number stands for its line."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import MAX_RECORD_BYTES, MAX_RECORD_SIZE, Batch, Block, ReadContext
from corpusdb.formats.common.metadata_values import Column, column_of_array, column_of_values, value_type
from corpusdb.formats.common.records import Field, Records
from corpusdb.formats.parquet.files import ParquetFile, open_parquet
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import one_chunk

MAX_BATCH_ROWS = 8192
_ROW_SIZE_MARGIN = 8  # the rows of one batch may be so many times as large as their row group's average
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"

Partitions = dict[str, str | int | None]  # columns that have one value for a whole file


class DocumentTable(NamedTuple):
    """A block's data."""

    rows: pa.Table
    partitions: Partitions  # only those that are not among the file's own columns


def partitions_of(file: Input) -> Partitions:
    """The columns that Hive and Spark write as the folders above a file, such as year=2020/."""
    partitions = {}
    for folder in PurePosixPath(file.path, file.member).parent.parts:
        if found := re.fullmatch(r"(?P<name>[\w%. -]+)=(?P<value>.*)", folder):
            partitions[unquote(found["name"])] = _partition_value(found["value"])
    return partitions


def _partition_value(text: str) -> str | int | None:
    if text == _HIVE_NULL:
        return None
    if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text):
        return int(text)
    return unquote(text)


def document_blocks(file: Input, *, source: int, size: int, context: ReadContext) -> Iterator[Block[DocumentTable]]:
    """Blocks of about `size` bytes once decoded, however well the file is compressed."""
    with open_parquet(file) as parquet:
        needs_flattening = not set(records.nested_columns(context)) <= set(parquet.schema_arrow.names)

        def shaped(table: pa.Table) -> pa.Table:
            return _flatten(table) if needs_flattening else table

        names = shaped(parquet.schema_arrow.empty_table()).column_names
        if reason := records.missing_column(context, names, "column"):
            raise InputError(file.name, None, reason)
        partitions = {key: value for key, value in partitions_of(file).items() if not records.find_column(names, key)}
        first_row = 1
        for rows, row_bytes in _tables_of(parquet, size):
            yield Block(source, file.name, line=first_row, data=DocumentTable(shaped(rows), partitions), size=row_bytes)
            first_row += len(rows)


class _SizedTable(NamedTuple):
    rows: pa.Table
    size: int  # in bytes


def _tables_of(parquet: ParquetFile, size: int) -> Iterator[_SizedTable]:
    """All the rows, in tables of about `size` bytes. A file with no rows gives one empty table."""
    held: list[pa.RecordBatch] = []
    held_size = 0
    has_yielded = False
    for group in range(parquet.num_row_groups):
        for stored in parquet.iter_batches(_rows_per_batch(parquet, group, size), [group], use_threads=False):
            batch = _decode_strings(stored)
            held.append(batch)
            held_size += batch.nbytes
            if held_size >= size:
                yield _SizedTable(pa.Table.from_batches(held), held_size)
                has_yielded = True
                held = []
                held_size = 0
    if held:
        yield _SizedTable(pa.Table.from_batches(held), held_size)
    elif not has_yielded:
        yield _SizedTable(parquet.schema_arrow.empty_table(), 0)


def _rows_per_batch(parquet: ParquetFile, group: int, size: int) -> int:
    """So many rows of a row group that a batch stays under `size` bytes once decoded."""
    stored = parquet.metadata.row_group(group)
    row_bytes = _ROW_SIZE_MARGIN * stored.total_byte_size // max(1, stored.num_rows)
    row_bytes += _longest_dictionary_entries(parquet, group)
    return min(MAX_BATCH_ROWS, max(1, size // max(1, row_bytes)))


def _longest_dictionary_entries(parquet: ParquetFile, group: int) -> int:
    """The bytes of each dictionary's longest string, added up. Every row might repeat those, and take no space."""
    stored = parquet.metadata.row_group(group)
    chunks = (stored.column(index) for index in range(stored.num_columns))
    encoded = [chunk for chunk in chunks if chunk.physical_type == "BYTE_ARRAY" and chunk.has_dictionary_page]
    names = [chunk.path_in_schema for chunk in encoded if chunk.path_in_schema in parquet.schema_arrow.names]
    if not names or not stored.num_rows:
        return 0
    first_row = next(parquet.with_dictionaries(names).iter_batches(1, [group], names, use_threads=False))
    total = 0
    for column in first_row:
        if pa.types.is_dictionary(column.type):
            lengths = pc.binary_length(column.dictionary.cast(pa.large_binary()))
            total += pc.max(lengths).as_py() or 0
    return total


def _decode_strings(batch: pa.RecordBatch) -> pa.RecordBatch:
    """With plain strings for dictionaries and views, whose size in memory says nothing of the text that they hold."""
    columns = [column.cast(_plain_type(column.type)) for column in batch]
    return pa.RecordBatch.from_arrays(columns, batch.schema.names)


def _plain_type(arrow_type: pa.DataType) -> pa.DataType:
    arrow_type = value_type(arrow_type)
    if pa.types.is_string_view(arrow_type):
        return pa.string()
    if pa.types.is_binary_view(arrow_type):
        return pa.binary()
    return arrow_type


def _flatten(table: pa.Table) -> pa.Table:
    """With each field of a struct as a column, such as post.body."""
    while any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    return table


def read_documents(blocks: list[Block[DocumentTable]], context: ReadContext) -> Batch:
    return records.documents_batch([_records_of(block, context) for block in blocks], context)


def texts_of(block: Block[DocumentTable], context: ReadContext) -> pa.Array:
    """A block's text column as strings. A column of anything else is a fault of the whole file."""
    rows = block.data.rows
    index = records.text_index(rows.column_names, context)
    name = rows.column_names[index]
    column = one_chunk(rows.column(index))
    held_type = value_type(column.type)
    if not _can_hold_text(held_type):
        raise InputError(block.name, None, f'"{name}" holds {held_type}, not text. Name the text with --text-column.')
    try:
        return column.cast(pa.large_binary()).cast(pa.large_string())  # the second cast checks the UTF-8
    except pa.ArrowInvalid:
        raise InputError(block.name, None, f'"{name}" holds bytes that are not UTF-8. Write it as text.') from None


def _can_hold_text(arrow_type: pa.DataType) -> bool:
    """Arrow has many types of strings and of bytes, and each says so in its name."""
    if pa.types.is_nested(arrow_type):
        return False
    return "string" in str(arrow_type) or "binary" in str(arrow_type) or arrow_type == pa.null()


def _records_of(block: Block[DocumentTable], context: ReadContext) -> Records:
    """A block's documents. A null text is an empty one, and a row whose text is too long is rejected."""
    rows, partitions = block.data
    names = rows.column_names
    text_index = records.text_index(names, context)
    texts = texts_of(block, context).fill_null("")
    is_short_enough = pc.less_equal(pc.binary_length(texts), MAX_RECORD_BYTES)
    is_usable = is_short_enough.to_numpy(zero_copy_only=False)
    for row in np.flatnonzero(~is_usable).tolist():
        reason = f'"{names[text_index]}" is longer than {MAX_RECORD_SIZE} in this row. Mend or remove the row.'
        context.reject(block.source, InputError(block.name, block.line + row, reason))

    fields = [
        Field(name, column_of_array(one_chunk(rows[index]))) for index, name in enumerate(names) if index != text_index
    ]
    fields += [Field(name, column_of_values([value] * len(rows))) for name, value in partitions.items()]
    usable_fields = [Field(name, Column(column.values.filter(is_usable), column.kind)) for name, column in fields]
    doc_ids = block.doc_id(block.line) + np.flatnonzero(is_usable)
    return Records(doc_ids, texts.filter(is_usable), usable_fields)
