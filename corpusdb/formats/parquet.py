"""Parquet: a document a row coming in, a token a row going out."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO
from urllib.parse import unquote

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from corpusdb.errors import InputError
from corpusdb.formats.common import annotated, records
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.columns import Column, column_from, column_of
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import one_chunk
from corpusdb.store.columns import LEMMA

MAX_BATCH_ROWS, CHECKED_BYTES = 8192, 16 << 20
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
        "lemma": pa.string(),
    }
)
# Spark's INT96 times would wrap round before 1677 if they were read in nanoseconds.
_READING = {
    "buffer_size": 1 << 20,
    "pre_buffer": False,
    "coerce_int96_timestamp_unit": "us",
    "page_checksum_verification": True,
    "arrow_extensions_enabled": True,
}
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

    def identity(self, file: Input) -> bytes:
        return repr(_partitions(file)).encode() if _partitions(file) else b""

    def check(self, file: Input, context: ReadContext) -> None:
        for block in self.blocks(file, 0, CHECKED_BYTES, context):
            _texts(block, context)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        with _opened(file) as data:
            is_nested = not set(records.nested_columns(context)) <= set(data.schema_arrow.names)
            empty = _flat(data.schema_arrow.empty_table(), is_nested)
            names = empty.column_names
            if reason := records.missing_column(context, names, "column"):
                raise InputError(file.name, None, reason)
            constants = {key: value for key, value in _partitions(file).items() if not records.find_column(names, key)}
            held, used, row = [], 0, 1
            for group in range(data.num_row_groups):
                for batch in data.iter_batches(_batch_rows(data, group, size), [group], use_threads=False):
                    held.append(batch := _decoded(batch))
                    if (used := used + batch.nbytes) >= size:
                        yield Block(
                            source,
                            file.name,
                            row,
                            _flat(pa.Table.from_batches(held), is_nested),
                            used,
                            layout=constants,
                        )
                        held, used, row = [], 0, row + sum(map(len, held))
            if held or row == 1:
                table = _flat(pa.Table.from_batches(held), is_nested) if held else empty
                yield Block(source, file.name, row, table, used, layout=constants)

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        parts = []
        for block in blocks:
            names, (place, texts) = block.data.column_names, _texts(block, context)
            usable = pc.less_equal(pc.binary_length(texts), MAX_RECORD_BYTES).fill_null(False)
            keep = usable.to_numpy(zero_copy_only=False)
            for row in np.flatnonzero(~keep).tolist():
                fault = f"longer than {MAX_RECORD_BYTES >> 20} MB" if texts[row].is_valid else "null"
                reason = f'"{names[place]}" is {fault} in this row. Mend or remove the row.'
                context.reject(block.source, InputError(block.name, block.line + row, reason))
            columns = [(name, column_from(one_chunk(block.data[n]))) for n, name in enumerate(names) if n != place]
            columns += [(name, column_of([value] * len(keep))) for name, value in block.layout.items()]
            others = [(name, Column(values.filter(keep), kind)) for name, (values, kind) in columns]
            parts.append((block.doc_id(block.line + np.flatnonzero(keep)), texts.filter(usable), others))
        return records.documents_batch(parts, context)

    def render(self, passage: Passage) -> pa.Table:
        tokens, documents = passage.tokens, passage.documents
        rows = pc.index_in(tokens["doc_id"], one_chunk(documents["doc_id"]))
        columns = {name: tokens[name] for name in TOKEN_ROWS.names if name in tokens.column_names} | {
            "id": documents["id"].take(rows),
            "lemma": LEMMA.values(tokens),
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

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.blocks(file, 0, CHECKED_BYTES, context):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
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

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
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
        words = annotated.with_gold_tags(annotated.without_faults(rows, faults, blocks, context))
        return annotated.annotated_batch(blocks, words, rows.filter("new_doc").select("doc_id", "id"))


def plain_writer(sink: IO[bytes], schema: pa.Schema) -> pq.ParquetWriter:
    """With no encodings or types that some reader lacks."""
    return pq.ParquetWriter(pa.PythonFile(sink, "w"), schema, compression="snappy", store_schema=False)


def write_plain(sink: IO[bytes], schema: pa.Schema, parts: Iterable[pa.Table | pa.RecordBatch]) -> None:
    with plain_writer(sink, schema) as writer:
        for part in parts:
            writer.write(part)


def _partitions(file: Input) -> dict[str, str | int | None]:
    """The columns that Hive and Spark write as folders, such as year=2020/."""
    values: dict[str, str | int | None] = {}
    for folder in PurePosixPath(file.path, file.member).parent.parts:
        if found := re.fullmatch(r"([\w%. -]+)=(.*)", folder):
            value = None if found[2] == "__HIVE_DEFAULT_PARTITION__" else unquote(found[2])
            values[unquote(found[1])] = int(found[2]) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", found[2]) else value
    return values


def _batch_rows(data: "_ParquetFile", group: int, size: int) -> int:
    """So many rows that a batch stays under `size` once decoded, even if each repeats a dictionary's longest entry."""
    stored = data.metadata.row_group(group)
    chunks = (stored.column(n) for n in range(stored.num_columns))
    coded = [c.path_in_schema for c in chunks if c.physical_type == "BYTE_ARRAY" and c.has_dictionary_page]
    coded = [name for name in coded if name in data.schema_arrow.names]
    row_bytes = 8 * stored.total_byte_size // max(1, stored.num_rows)
    if coded and stored.num_rows:
        with_dictionaries = pq.ParquetFile(data.source, metadata=data.metadata, read_dictionary=coded, **_READING)
        for column in next(with_dictionaries.iter_batches(1, [group], coded, use_threads=False)):
            entries = column.dictionary if pa.types.is_dictionary(column.type) else pa.array([], pa.binary())
            row_bytes += pc.max(pc.binary_length(entries.cast(pa.large_binary()))).as_py() or 0
    return min(MAX_BATCH_ROWS, max(1, size // max(1, row_bytes)))


def _flat(table: pa.Table, is_wanted: bool) -> pa.Table:
    """With each field of a struct as a column, such as post.body."""
    while is_wanted and any(map(pa.types.is_struct, table.schema.types)):
        table = table.flatten()
    return table


def _decoded(batch: pa.RecordBatch) -> pa.RecordBatch:
    """With plain strings for dictionaries and views, whose size in memory says nothing of the text that they hold."""

    def plain(kind: pa.DataType) -> pa.DataType:
        kind = kind.value_type if pa.types.is_dictionary(kind) else kind
        return (
            {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}.get(kind, kind)
            if "view" in str(kind)
            else kind
        )

    return pa.RecordBatch.from_arrays([column.cast(plain(column.type)) for column in batch], batch.schema.names)


def _texts(block: Block, context: ReadContext) -> tuple[int, pa.Array]:
    """The place of the text column, and its strings."""
    names = block.data.column_names
    name = records.find_column(names, records.wanted(context, "text"))
    column = one_chunk(block.data.column(names.index(name)))
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if ("string" not in str(kind) and "binary" not in str(kind) and kind != pa.null()) or pa.types.is_nested(kind):
        raise InputError(block.name, None, f'"{name}" holds {kind}, not text. Name the text with --text-column.')
    try:
        return names.index(name), column.cast(pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        raise InputError(block.name, None, f'"{name}" holds bytes that are not UTF-8. Write it as text.') from None


class _ParquetFile(pq.ParquetFile):
    def __init__(self, source: IO[bytes]) -> None:
        super().__init__(source, **_READING)
        self.source = source


@contextmanager
def _opened(file: Input) -> Iterator[_ParquetFile]:
    with file.seekable() as stream:
        try:
            yield _ParquetFile(stream)
        except (pa.ArrowException, UnicodeDecodeError) as error:
            reason = str(error).splitlines()[0]
            raise InputError(file.name, None, f"not a whole Parquet file ({reason}). Fetch it again.") from None
