"""The base of the formats in which a file is one document of any length, such as a book."""

from collections.abc import Iterator

import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Batch, Block, Format, ReadContext
from corpusdb.formats.common.extracted import Caveat, Document, Metadata, batch_of
from corpusdb.formats.common.marks import PARAGRAPH, has_words, reflow
from corpusdb.inputs.streams import Input


class LongDocument(Format[Document]):
    """A subclass defines `parts`. The document goes on from block to block, so it is never all in memory."""

    is_binary = True
    is_one_document = True
    is_one_text = True
    has_cells = False
    has_cheap_blocks = False
    bytes_per_token = 3

    def parts(self, file: Input, context: ReadContext) -> Iterator[Metadata | str | Caveat]:
        """The file's metadata, and then its text, in parts that each end a paragraph."""
        raise NotImplementedError

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in self.parts(file, context):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[Document]]:
        """Gather the parts into blocks. The last block carries the file's caveats."""
        metadata: Metadata = {}
        caveats: list[str] = []
        held: list[str] = []
        held_size = 0
        is_first = True
        for part in self.parts(file, context):
            if isinstance(part, Caveat):
                caveats.append(part.message)
            elif isinstance(part, dict):
                metadata = part
            elif has_words(part):
                if held_size >= size:
                    stretch = Document(PARAGRAPH.join(held), metadata)
                    yield Block(source, file.name, line=1, data=stretch, size=held_size, first=is_first, last=False)
                    is_first = False
                    held = []
                    held_size = 0
                held.append(part)
                held_size += len(part)
        stretch = Document(PARAGRAPH.join(held), metadata)
        yield Block(source, file.name, line=1, data=stretch, size=held_size, first=is_first, caveats=tuple(caveats))

    def read(self, blocks: list[Block[Document]], context: ReadContext) -> Batch:
        texts = reflow(pl.Series([block.data.text for block in blocks], dtype=pl.String))
        texts += pl.Series(["" if block.last else "\n\n" for block in blocks])
        doc_ids = [block.opening_doc_id for block in blocks]
        context.note_caveats(blocks)
        batch = batch_of(doc_ids, texts, [block.data.metadata for block in blocks], context)
        batch.documents = batch.documents.filter(pa.array([block.first for block in blocks]))
        return batch
