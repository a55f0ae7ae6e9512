"""The base of the formats whose text has to be taken out of something else, such as markup."""

import importlib.util
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple

import polars as pl

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, MAX_RECORD_SIZE, Batch, Block, Format, ReadContext
from corpusdb.formats.common.marks import reflow
from corpusdb.formats.common.metadata_values import TEXT, Column, column_of_values, ids_of
from corpusdb.formats.common.records import Field, Records, documents_batch
from corpusdb.inputs.streams import Input

Metadata = dict[str, Any]  # such as title, author and date; `id` becomes the document's id


class Document(NamedTuple):
    text: str  # with the marks of marks.py
    metadata: Metadata


class Postponed(NamedTuple):
    """A document that is slow to extract. Only the worker that reads its block does so, and a fault spoils no other."""

    size: int  # of what it will be extracted from
    extract: Callable[[], Document]


class Caveat(NamedTuple):
    """Something to tell the user about a file, such as that a part of it was left out."""

    message: str


_Documents = list[Document | Postponed]


class Extracted(Format[_Documents]):
    """A subclass defines `documents`, and the rest follows. A document's number in its file stands for its line."""

    spans_blocks = False
    is_one_document = True
    has_cells = False  # a title is no date, whatever it says
    bytes_per_token = 10
    reflows: ClassVar[bool] = True  # whether the source's own white space means nothing

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document | Postponed | Caveat]:
        """Extract a file's documents, in order."""
        raise NotImplementedError

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.documents(file, context):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[_Documents]]:
        """Gather the documents into blocks. The last block carries the file's caveats."""
        caveats: list[str] = []
        held: _Documents = []
        held_size = 0
        number = 1  # of the first document that is held
        for item in self.documents(file, context):
            if isinstance(item, Caveat):
                caveats.append(item.message)
                continue
            if held_size >= size:
                yield Block(source, file.name, line=number, data=held, size=held_size)
                number += len(held)
                held = []
                held_size = 0
            held.append(item)
            held_size += item.size if isinstance(item, Postponed) else len(item.text)
        yield Block(source, file.name, line=number, data=held, size=held_size, caveats=tuple(caveats))

    def read(self, blocks: list[Block[_Documents]], context: ReadContext) -> Batch:
        documents = {}
        for block in blocks:
            for line, item in enumerate(block.data, block.line):
                try:
                    documents[block.doc_id(line)] = item.extract() if isinstance(item, Postponed) else item
                except InputError as fault:
                    context.reject(block.source, fault)
        texts = pl.Series([document.text for document in documents.values()], dtype=pl.String)
        if self.reflows:
            texts = reflow(texts)
        context.note_caveats(blocks)
        return batch_of(list(documents), texts, [document.metadata for document in documents.values()], context)


def read_whole(file: Input, pieces: Iterator[bytes]) -> bytes:
    """Join a file's pieces, for a parser that needs them all at once. More than `MAX_RECORD_BYTES` is an error."""
    data = bytearray()
    for piece in pieces:
        data += piece
        if len(data) > MAX_RECORD_BYTES:
            raise InputError(file.name, None, f"holds over {MAX_RECORD_SIZE}, the most for its format. Split it.")
    return bytes(data)


def require_extra(file: Input, *, module: str, extra: str, purpose: str) -> None:
    """Refuse a file that needs a library which is not installed. `extra` is the one of corpusdb's that has it."""
    if importlib.util.find_spec(module) is None:
        raise InputError(file.name, None, f"{purpose} needs a further library. Run: pip install 'corpusdb[{extra}]'")


def batch_of(doc_ids: list[int], texts: pl.Series, metadata: list[Metadata], context: ReadContext) -> Batch:
    """Tokenise some documents. Each argument but the last has an entry for each of them."""
    fields = []
    for name in dict.fromkeys(name for row in metadata for name in row):
        values = [row.get(name) or None for row in metadata]
        column = Column(ids_of(values), TEXT) if name == "id" else column_of_values(values)
        fields.append(Field(name, column))
    # These columns are ours: --id-column does not apply to them, and their types call for no warning.
    return documents_batch([Records(doc_ids, texts.to_arrow(), fields)], ReadContext(context.tokeniser))
