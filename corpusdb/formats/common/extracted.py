"""The base of the formats whose text has to be taken out of something else, such as markup."""

from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import polars as pl

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Batch, Block, Format, ReadContext
from corpusdb.formats.common.metadata_values import TEXT, Column, column_of_values, ids_of
from corpusdb.formats.common.records import Field, Records, documents_batch
from corpusdb.inputs.streams import Input

# An extractor marks the breaks in its text with these, since the line ends of markup mean nothing.
PARAGRAPH = "\u2029"
LINE = "\u2028"
_BREAKS = PARAGRAPH + LINE
_SEVERAL_BREAKS = rf" ?[{_BREAKS}][ {_BREAKS}]*[{_BREAKS}] ?"


class Document(NamedTuple):
    text: str
    metadata: dict[str, Any]  # such as title, author and date; `id` becomes the document's id


class Extracted(Format[list[Document]]):
    """A subclass defines `documents`, and the rest follows. A document's number in its file stands for its line."""

    spans_blocks = False
    is_one_document = True
    bytes_per_token = 10
    reflows: ClassVar[bool] = True  # whether the source's own white space means nothing

    def documents(self, file: Input) -> Iterator[Document]:
        """Extract a file's documents, in order."""
        raise NotImplementedError

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.documents(file):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[list[Document]]]:
        held: list[Document] = []
        held_size = 0
        number = 1  # of the first document that is held
        for document in self.documents(file):
            if held_size >= size:
                yield Block(source, file.name, line=number, data=held, size=held_size)
                number += len(held)
                held = []
                held_size = 0
            held.append(document)
            held_size += len(document.text)
        yield Block(source, file.name, line=number, data=held, size=held_size)

    def read(self, blocks: list[Block[list[Document]]], context: ReadContext) -> Batch:
        documents = [document for block in blocks for document in block.data]
        doc_ids = [block.doc_id(block.line + index) for block in blocks for index in range(len(block.data))]
        texts = pl.Series([document.text for document in documents], dtype=pl.String)
        if self.reflows:
            texts = _reflow(texts)
        records = Records(doc_ids, texts.to_arrow(), _fields_of(documents))
        # These columns are ours: --id-column does not apply to them, and their types call for no warning.
        return documents_batch([records], ReadContext(context.tokeniser))


def read_whole(file: Input, pieces: Iterator[bytes], limit: int = MAX_RECORD_BYTES) -> bytes:
    """Join a file's pieces, for a parser that needs them all at once. More than `limit` bytes is an error."""
    data = bytearray()
    for piece in pieces:
        data += piece
        if len(data) > limit:
            raise InputError(file.name, None, f"holds over {limit >> 20} MB, the most for its format. Split it.")
    return bytes(data)


def _reflow(texts: pl.Series) -> pl.Series:
    """Make each run of the source's white space one space, and the marked breaks into blank lines and line ends."""
    texts = texts.str.replace_many(["\n", "\t", "\r"], [" ", " ", " "])
    texts = texts.str.replace_all("  +", " ")
    texts = texts.str.replace_all(f"{_SEVERAL_BREAKS}| ?{PARAGRAPH} ?", "\n\n")
    texts = texts.str.replace_all(f" ?{LINE} ?", "\n")
    return texts.str.strip_chars(" \n")


def _fields_of(documents: list[Document]) -> list[Field]:
    names = dict.fromkeys(name for document in documents for name in document.metadata)
    fields = []
    for name in names:
        values = [document.metadata.get(name) or None for document in documents]
        column = Column(ids_of(values), TEXT) if name == "id" else column_of_values(values)
        fields.append(Field(name, column))
    return fields
