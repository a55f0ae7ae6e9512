"""Opening a user's Parquet file, and writing one that any program can read. A shard's own files are not made here."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.errors import InputError
from corpusdb.inputs.streams import Input

_READ_OPTIONS = {
    "buffer_size": 1 << 20,
    "pre_buffer": False,
    "coerce_int96_timestamp_unit": "us",  # in nanoseconds, Spark's times before 1677 would wrap round
    "page_checksum_verification": True,
    "arrow_extensions_enabled": True,
}


class ParquetFile(pq.ParquetFile):
    """Arrow's reader, with our options."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream, **_READ_OPTIONS)
        self.stream = stream

    def with_dictionaries(self, columns: list[str]) -> pq.ParquetFile:
        """A second reader of the same file, which leaves these columns dictionary-encoded."""
        return pq.ParquetFile(self.stream, metadata=self.metadata, read_dictionary=columns, **_READ_OPTIONS)


@contextmanager
def open_parquet(file: Input) -> Iterator[ParquetFile]:
    """An error from Arrow, anywhere in the `with` block, becomes an InputError."""
    with file.seekable() as stream:
        try:
            yield ParquetFile(stream)
        except (pa.ArrowException, UnicodeDecodeError) as error:
            cause, *_ = str(error).splitlines()
            raise InputError(file.name, None, f"not a whole Parquet file ({cause}). Fetch it again.") from None


def plain_writer(sink: IO[bytes], schema: pa.Schema) -> pq.ParquetWriter:
    """A writer that uses no encodings or types that some reader lacks."""
    return pq.ParquetWriter(pa.PythonFile(sink, "w"), schema, compression="snappy", store_schema=False)


def write_plain(sink: IO[bytes], schema: pa.Schema, parts: Iterable[pa.Table | pa.RecordBatch]) -> None:
    """Write a whole file with `plain_writer`."""
    with plain_writer(sink, schema) as writer:
        for part in parts:
            writer.write(part)
