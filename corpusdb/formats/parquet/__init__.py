"""Parquet: a document a row coming in, a token a row going out. A file of such token rows can be read back too."""

from collections.abc import Iterable, Iterator
from typing import IO

from corpusdb.formats.common import records
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.parquet.documents import DocumentTable, document_blocks, partitions_of, read_documents, texts_of
from corpusdb.formats.parquet.files import open_parquet, plain_writer, write_plain
from corpusdb.formats.parquet.token_rows import (
    BYTES_PER_ROW,
    TokenTable,
    exported_columns,
    exported_schema,
    has_token_columns,
    read_tokens,
    token_blocks,
)
from corpusdb.inputs.streams import Input
from corpusdb.store.parquet import portable
from corpusdb.store.parquet.row_groups import RowGroup

__all__ = ["Parquet", "TokenRows", "plain_writer", "write_plain"]

_CHECKED_BYTES = 16 << 20  # at a time, in `check`


class Parquet(Format[DocumentTable]):
    name = "parquet"
    suffixes = (".parquet", ".pq")
    is_binary = True
    spans_blocks = False

    def __init__(self, metadata: dict[str, str] | None = None) -> None:
        """`metadata` goes into the footer of each file that is written."""
        self.metadata = metadata or {}

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """A file that has the columns of token rows, and no text, is read as token rows."""
        with open_parquet(file) as parquet:
            names = parquet.schema_arrow.names
        has_text = "text_column" in options or records.find_column(names, "text") is not None
        return TokenRows() if has_token_columns(names) and not has_text else self

    def unpacked_size(self, file: Input, size: int) -> int:
        with open_parquet(file) as parquet:
            return sum(parquet.metadata.row_group(group).total_byte_size for group in range(parquet.num_row_groups))

    def identity(self, file: Input) -> bytes:
        """A file that is moved to another partition gives other metadata."""
        partitions = partitions_of(file)
        return repr(partitions).encode() if partitions else b""

    def check(self, file: Input, context: ReadContext) -> None:
        for block in self.blocks(file, source=0, size=_CHECKED_BYTES, context=context):
            texts_of(block, context)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[DocumentTable]]:
        return document_blocks(file, source=source, size=size, context=context)

    def read(self, blocks: list[Block[DocumentTable]], context: ReadContext) -> Batch:
        return read_documents(blocks, context)

    def render(self, passage: Passage) -> RowGroup:
        return portable.encode(exported_columns(passage), exported_schema())

    def write(self, sink: IO[bytes], rendered: Iterable[RowGroup]) -> None:
        portable.write(sink, exported_schema(), rendered, self.metadata)


class TokenRows(Format[TokenTable]):
    """Reads what `Parquet` writes."""

    name = "parquet-tokens"
    is_binary = True
    bytes_per_token = BYTES_PER_ROW

    def unpacked_size(self, file: Input, size: int) -> int:
        with open_parquet(file) as parquet:
            return BYTES_PER_ROW * parquet.metadata.num_rows

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.blocks(file, source=0, size=_CHECKED_BYTES, context=context):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[TokenTable]]:
        return token_blocks(file, source, size)

    def read(self, blocks: list[Block[TokenTable]], context: ReadContext) -> Batch:
        return read_tokens(blocks, context)
