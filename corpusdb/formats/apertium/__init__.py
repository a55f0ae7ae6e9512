"""The Apertium stream: `^surface/reading/reading$` in, `^reading$` out. What is between units passes through."""

from collections.abc import Iterator

from corpusdb.formats.apertium.reading import read_units
from corpusdb.formats.apertium.syntax import NULL_FLUSH, holds_only_blanks, last_boundary, opens_with_unit
from corpusdb.formats.apertium.writing import render_units
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.blocks import split_blocks
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array


class Apertium(Format[bytes]):
    name = "apertium"
    bytes_per_token = 40
    suffixes = (".apertium",)
    keeps_blanks = True
    clue = r"\^"

    def recognises(self, head: str) -> bool:
        return opens_with_unit(head)

    def may_open(self, head: bytes) -> bool:
        return holds_only_blanks(head)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        return split_blocks(
            file.pieces(), file, source=source, size=size, last_boundary=last_boundary, unit="a unit or a blank"
        )

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        return read_units(blocks, context)

    def closes_document(self, block: Block[bytes]) -> bool:
        return block.data.endswith(NULL_FLUSH)

    def render(self, passage: Passage) -> Array:
        return render_units(passage)
