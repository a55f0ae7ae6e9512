"""Parquet: a document a row coming in, a token a row going out."""

import io
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.errors import InputError
from corpusdb.formats import records
from corpusdb.formats.base import MAX_RECORD_BYTES, Batch, Block, Format, Reading
from corpusdb.formats.streams import Input
from corpusdb.text.arrays import single

MAGIC = b"PAR1"
MAX_BATCH_ROWS = 8192


class Parquet(Format):
    name = "parquet"
    suffixes = (".parquet", ".pq")
    is_binary = True
    spans_blocks = False

    def blocks(self, file: Input, source: int, size: int, reading: Reading) -> Iterator[Block]:
        with _opened(file) as data:
            if reason := records.missing_column(reading, data.schema_arrow.names, "column"):
                raise InputError(file.name, None, reason)
            stored = sum(data.metadata.row_group(n).total_byte_size for n in range(data.num_row_groups))
            rows = min(MAX_BATCH_ROWS, max(1, data.metadata.num_rows * size // (8 * max(1, stored))))
            held, row = [], 1
            for batch in data.iter_batches(rows, use_threads=False):
                held.append(batch)
                if sum(part.nbytes for part in held) >= size:
                    table, held = pa.Table.from_batches(held), []
                    yield Block(source, file.name, row, table, table.nbytes)
                    row += len(table)
            if held or row == 1:
                table = pa.Table.from_batches(held, data.schema_arrow)
                yield Block(source, file.name, row, table, table.nbytes)

    def read(self, blocks: list[Block], reading: Reading) -> Batch:
        parts = []
        for block in blocks:
            names = block.data.column_names
            place = names.index(records.find_column(names, records.wanted(reading, "text")))
            texts = _as_text(block, single(block.data.column(place)), names[place])
            usable = pc.less_equal(pc.binary_length(texts), MAX_RECORD_BYTES).fill_null(False)
            keep = usable.to_numpy(zero_copy_only=False)
            for row in np.flatnonzero(~keep).tolist():
                fault = f"longer than {MAX_RECORD_BYTES >> 20} MB" if texts[row].is_valid else "null"
                reason = f'"{names[place]}" is {fault} in this row. Mend or remove the row.'
                reading.reject(block.source, InputError(block.name, block.line + row, reason))
            others = block.data.remove_column(place).filter(keep)
            parts.append((block.doc_id(block.line + np.flatnonzero(keep)), texts.filter(usable), others))
        return records.tables_batch(parts, reading)


def _as_text(block: Block, column: pa.Array, name: str) -> pa.Array:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if "string" not in str(kind) and "binary" not in str(kind) and kind != pa.null() or pa.types.is_nested(kind):
        raise InputError(block.name, None, f'"{name}" holds {kind}, not text. Name the text with --text-column.')
    try:
        return column.cast(pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        raise InputError(block.name, None, f'"{name}" holds bytes that are not UTF-8. Write it as text.') from None


@contextmanager
def _opened(file: Input) -> Iterator[pq.ParquetFile]:
    """Parquet needs to seek, so a compressed or zipped file is unpacked first."""
    with file.open() as stream, tempfile.TemporaryFile() as copy:
        is_plain = isinstance(stream, io.BufferedReader)
        if not is_plain:
            shutil.copyfileobj(stream, copy)
        try:
            yield pq.ParquetFile(stream if is_plain else copy, buffer_size=1 << 20, pre_buffer=False)
        except (pa.ArrowException, UnicodeDecodeError) as error:
            reason = str(error).splitlines()[0]
            raise InputError(file.name, None, f"not a whole Parquet file ({reason}). Fetch it again.") from None
