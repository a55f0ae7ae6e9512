"""What the formats share whose text has to be taken out of something else, such as markup."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Batch, Block, Format, ReadContext
from corpusdb.formats.common.columns import Column, column_of, ids_of
from corpusdb.inputs.streams import Input

PARAGRAPH, LINE = "\u2029", "\u2028"  # where an extracted text breaks


class Document(NamedTuple):
    text: str
    facts: dict[str, Any]


class Extracted(Format):
    """A document's number in its file stands for its line."""

    spans_blocks = False
    is_one_document = True
    bytes_per_token = 10
    reflows = True  # whether the source's own white space means nothing

    def documents(self, file: Input) -> Iterator[Document]:
        raise NotImplementedError

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.documents(file):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        held, used, first = list[Document](), 0, 1
        for document in self.documents(file):
            if used >= size:
                yield Block(source, file.name, first, held, used)
                held, used, first = [], 0, first + len(held)
            held.append(document)
            used += len(document.text)
        yield Block(source, file.name, first, held, used)

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        documents = list(itertools.chain.from_iterable(block.data for block in blocks))
        doc_ids = [block.doc_id(block.line + number) for block in blocks for number in range(len(block.data))]
        texts = pl.Series([document.text for document in documents], dtype=pl.String)
        if self.reflows:
            texts = texts.str.replace_many(["\n", "\t", "\r"], [" "] * 3).str.replace_all("  +", " ")
            texts = texts.str.replace_all(
                rf" ?[{PARAGRAPH}{LINE}](?:[ {PARAGRAPH}{LINE}]*[{PARAGRAPH}{LINE}]) ?| ?{PARAGRAPH} ?", "\n\n"
            )
            texts = texts.str.replace_all(f" ?{LINE} ?", "\n").str.strip_chars(" \n")
        names = dict.fromkeys(name for document in documents for name in document.facts)
        values = {name: [document.facts.get(name) or None for document in documents] for name in names}
        others = [(name, Column(ids_of(v), "varchar") if name == "id" else column_of(v)) for name, v in values.items()]
        plain = ReadContext(context.tokeniser, {}, context.skip, context.rejects)
        return records.documents_batch([(doc_ids, texts.to_arrow(), others)], plain)


def whole(file: Input, pieces: Iterator[bytes], limit: int = MAX_RECORD_BYTES) -> bytes:
    data = bytearray()
    for piece in pieces:
        data += piece
        if len(data) > limit:
            raise InputError(file.name, None, f"holds over {limit >> 20} MB, the most for its format. Split it.")
    return bytes(data)
