"""Durable, atomic writes, and the immutable Parquet files that are named by their checksum."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import msgspec
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.errors import CorpusdbError, first_line
from corpusdb.native.durable import replacing
from corpusdb.store.parquet.storage import CREATED_BY, DELTA_CODED, PAGE_ROWS, UNCOMPRESSED, ZSTD_LEVEL

DIGEST_LENGTH = 32
MIN_SCANNED_ROWS = 200_000  # fewer are not worth compiling our own reader for
# It repeats so regularly that for Arrow compression alone does as well as a dictionary, in less time.
_PLAIN = ("position",)


class File(msgspec.Struct, frozen=True):
    """An immutable file. Its path is relative to the warehouse, and its stem is its checksum."""

    path: str
    size: int
    rows: int


def checksum(data: Any) -> str:
    """Of bytes in memory."""
    return hashlib.sha256(data).hexdigest()[:DIGEST_LENGTH]


def checksum_of_file(path: Path) -> str:
    with path.open("rb") as data:
        return hashlib.file_digest(data, "sha256").hexdigest()[:DIGEST_LENGTH]


def fingerprint(*parts: Any) -> str:
    """A stable name for a combination of JSON-like values."""
    return checksum(msgspec.json.encode(parts, order="deterministic"))


def write_atomically(path: Path, data: Any) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(data)


def write_table(root: Path, folder: str, table: pa.Table, repetitive: bool = True) -> File:
    """Store a table as one row group, so that each dictionary is written once.

    A table that is not `repetitive`, such as counts, does better with no dictionaries.
    """
    names = table.column_names
    delta_coded = [name for name in names if name in DELTA_CODED and pa.types.is_integer(table[name].type)]
    compressed = [name for name in names if name not in UNCOMPRESSED]
    # Columns that are declared free of nulls are faster to write and to read.
    schema = pa.schema([field.with_nullable(table[field.name].null_count > 0) for field in table.schema])
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.Table.from_arrays(table.columns, schema=schema),
        sink,
        row_group_size=max(1, len(table)),
        compression={name: "zstd" if name in compressed else "none" for name in names},
        compression_level=dict.fromkeys(compressed, ZSTD_LEVEL),
        use_dictionary=[name for name in names if repetitive and name not in (*delta_coded, *_PLAIN)],
        column_encoding=dict.fromkeys(delta_coded, "DELTA_BINARY_PACKED"),
        write_statistics=[name for name in names if name in ("doc_id", "sentence")],
        dictionary_pagesize_limit=1 << 30,
        write_batch_size=1 << 16,
        max_rows_per_page=PAGE_ROWS,
        write_page_checksum=True,
        store_schema=False,
    )
    return _store(root, folder, sink.getvalue(), len(table))


def write_tokens(root: Path, folder: str, tokens: pa.Table) -> File:
    """Store a shard's tokens, with our own writer where it has a way for all their columns."""
    from corpusdb.store.parquet.writer import parquet_of

    data = parquet_of(tokens)
    if data is None:
        return write_table(root, folder, tokens)
    return _store(root, folder, data, len(tokens))


def _store(root: Path, folder: str, data: Any, rows: int) -> File:
    file = File(f"{folder}/{checksum(data)}.parquet", len(data), rows)
    (root / folder).mkdir(parents=True, exist_ok=True)
    write_atomically(root / file.path, data)
    return file


def read_table(root: Path, file: File, columns: Sequence[str] | None = None, *, encoded: bool = False) -> pa.Table:
    """Read those of `columns` that the file has; with `encoded`, strings come as dictionary arrays."""
    path = root / file.path
    with _explaining_damage(path):
        metadata = pq.read_metadata(path)
        names, strings = _names_in(metadata, columns)
        return _read_with_arrow(path, metadata, names, encoded=strings if encoded else [])


def open_table(root: Path, file: File) -> Callable[[], pa.Table]:
    """Read a file's bytes, and return a function that decodes them. The file is needed no more."""
    path = root / file.path
    with _explaining_damage(path):
        content = pa.py_buffer(path.read_bytes())

    def decode() -> pa.Table:
        with _explaining_damage(path):
            metadata = pq.read_metadata(pa.BufferReader(content))
            names, _ = _names_in(metadata, columns=None)
            return _read_with_arrow(pa.BufferReader(content), metadata, names, encoded=[])

    return decode


def scan_tokens(root: Path, file: File, columns: Sequence[str] | None = None) -> pa.Table:
    """The same as `read_table` with `encoded`, for a file of tokens. It is faster, but may have kernels to compile."""
    path = root / file.path
    with _explaining_damage(path):
        metadata = pq.read_metadata(path)
        names, strings = _names_in(metadata, columns)
        if metadata.created_by != CREATED_BY or file.rows < MIN_SCANNED_ROWS:
            return _read_with_arrow(path, metadata, names, encoded=strings)
        from corpusdb.store.parquet.reader import read_strings

        numbers = _read_with_arrow(path, metadata, [name for name in names if name not in strings], encoded=[])
        with path.open("rb") as data:
            read = [read_strings(data, metadata, name) if name in strings else numbers[name] for name in names]
        return pa.Table.from_arrays(read, names=names)


def _names_in(metadata: pq.FileMetaData, columns: Sequence[str] | None) -> tuple[list[str], list[str]]:
    """Those of some columns that a file has, by default all; and those among them that hold strings."""
    schema = metadata.schema.to_arrow_schema()
    names = [name for name in columns or schema.names if name in schema.names]
    return names, [name for name in names if pa.types.is_string(schema.field(name).type)]


def _read_with_arrow(source: Any, metadata: pq.FileMetaData, names: list[str], encoded: list[str]) -> pa.Table:
    with pq.ParquetFile(source, metadata=metadata, read_dictionary=encoded, page_checksum_verification=True) as data:
        table = data.read(names, use_threads=False).combine_chunks()
    return pa.Table.from_arrays(table.columns, names=table.column_names)


@contextmanager
def _explaining_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise CorpusdbError(
            f"{path} is missing or damaged ({first_line(error)}). Run `corpusdb verify`, then rerun the job."
        ) from None


def is_in_place(root: Path, file: File) -> bool:
    """The cheap check that every job makes; `verify` reads the bytes."""
    try:
        return (root / file.path).stat().st_size == file.size
    except FileNotFoundError:
        return False
