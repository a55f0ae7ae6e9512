"""Parquet: a document a row coming in, a token a row going out."""

import io
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.errors import InputError
from corpusdb.formats.common import annotated, records
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Batch, Block, Format, Passage, Reading
from corpusdb.inputs.streams import Input
from corpusdb.text.arrays import single

MAGIC = b"PAR1"
MAX_BATCH_ROWS = 8192
TOKEN_ROWS = pa.schema(
    {
        "doc_id": pa.int64(),
        "id": pa.string(),
        "sentence": pa.int64(),
        "position": pa.int32(),
        "form": pa.string(),
        "start": pa.int64(),
        "space_after": pa.string(),
        "tag": pa.string(),
        "rule": pa.int32(),
        "confidence": pa.float64(),
    }
)
_NEEDED = ("doc_id", "sentence", "position", "form")


class Parquet(Format):
    name = "parquet"
    suffixes = (".parquet", ".pq")
    is_binary = True
    spans_blocks = False

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        with _opened(file) as data:
            names = data.schema_arrow.names
        holds_tokens = set(_NEEDED) <= set(names) and not records.find_column(names, "text")
        return TokenRows() if holds_tokens and "text_column" not in options else self

    def unpacked_size(self, file: Input, size: int) -> int:
        with _opened(file) as data:
            return sum(data.metadata.row_group(n).total_byte_size for n in range(data.num_row_groups))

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

    def render(self, passage: Passage) -> pa.Table:
        tokens, documents = passage.tokens, passage.documents
        rows = pc.index_in(tokens["doc_id"], single(documents["doc_id"]))
        columns = {name: tokens[name] for name in TOKEN_ROWS.names if name in tokens.column_names} | {
            "id": documents["id"].take(rows)
        }
        if "confidence" in columns:
            columns["confidence"] = columns["confidence"].to_numpy() / 100
        return pa.table({name: columns.get(name, pa.nulls(len(tokens))) for name in TOKEN_ROWS.names}).cast(TOKEN_ROWS)

    def write(self, sink: IO[bytes], rendered: Iterable[pa.Table]) -> None:
        write_plain(sink, TOKEN_ROWS, rendered)


class TokenRows(Format):
    """What `Parquet` writes."""

    name = "parquet-tokens"
    is_binary = True
    bytes_per_token = 8

    def unpacked_size(self, file: Input, size: int) -> int:
        with _opened(file) as data:
            return 8 * data.metadata.num_rows

    def blocks(self, file: Input, source: int, size: int, reading: Reading) -> Iterator[Block]:
        with _opened(file) as data:
            if not set(_NEEDED) <= set(data.schema_arrow.names):
                raise InputError(file.name, None, f"not a table of tokens. It needs the columns {', '.join(_NEEDED)}.")
            names = [
                name
                for name in TOKEN_ROWS.names
                if name in data.schema_arrow.names and name not in ("start", "rule", "confidence")
            ]
            schema = pa.schema([TOKEN_ROWS.field(name) for name in names])
            held, row, previous = pl.DataFrame(schema.empty_table()), 1, None
            for batch in data.iter_batches(max(16, size // 8), columns=names, use_threads=False):
                sentences = held.select(pl.struct("doc_id", "sentence").rle_id()).to_series()
                if cut := sentences.search_sorted(sentences[-1]) if len(held) else 0:
                    yield Block(source, file.name, row, (held[:cut], previous), size, first=row == 1, last=False)
                    held, row, previous = held[cut:], row + cut, held["doc_id"][cut - 1]
                held = pl.concat([held, pl.DataFrame(pa.table(batch).select(names).cast(schema))])
            yield Block(source, file.name, row, (held, previous), 8 * len(held), first=row == 1)

    def read(self, blocks: list[Block], reading: Reading) -> Batch:
        parts = []
        for number, block in enumerate(blocks):
            rows, previous = block.data
            rows = pl.concat(
                [rows, pl.DataFrame(schema=dict.fromkeys(["id", "tag", "space_after"], pl.String))], how="diagonal"
            )
            rows = rows.with_columns(
                block=number,
                line=pl.int_range(pl.len()) + block.line,
                base=pl.lit(block.doc_id(0), pl.Int64),
                text="form",
            )
            new_doc = pl.col("doc_id").ne_missing(pl.col("doc_id").shift(1, fill_value=previous))
            parts.append(
                rows.with_columns(
                    new_doc=new_doc,
                    doc_id=pl.when(new_doc)
                    .then(pl.col("base") + pl.col("line"))
                    .forward_fill()
                    .fill_null(block.doc_id(0)),
                )
            )
        rows = pl.concat(parts, how="diagonal").with_columns(
            pl.col("space_after").fill_null(" "), sentence=pl.struct("doc_id", "sentence").rle_id()
        )
        disordered = pl.col("position").ne_missing(pl.int_range(1, pl.len() + 1).over("sentence"))
        faults: annotated.Faults = [
            (pl.col("form").fill_null("") == "", "this row has no form. Mend or remove it."),
            (disordered, "this row is out of order. Sort by doc_id, sentence and position."),
        ]
        words = annotated.with_gold_tags(annotated.without_faults(rows, faults, blocks, reading))
        return annotated.annotated_batch(blocks, words, rows.filter("new_doc").select("doc_id", "id"))


def write_plain(sink: IO[bytes], schema: pa.Schema, parts: Iterable[pa.Table | pa.RecordBatch]) -> None:
    """With no encodings or types that some reader lacks."""
    with pq.ParquetWriter(pa.PythonFile(sink, "w"), schema, compression="snappy", store_schema=False) as writer:
        for part in parts:
            writer.write(part)


def _as_text(block: Block, column: pa.Array, name: str) -> pa.Array:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if ("string" not in str(kind) and "binary" not in str(kind) and kind != pa.null()) or pa.types.is_nested(kind):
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
