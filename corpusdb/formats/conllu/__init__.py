"""CoNLL-U. Comments, range rows, empty nodes and the other fields of the input pass through to the output.

The format is defined at https://universaldependencies.org/format.html.
"""

import re
from collections.abc import Iterator

from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.blocks import sentence_blocks
from corpusdb.formats.conllu.fields import FIELDS
from corpusdb.formats.conllu.reading import read_sentences
from corpusdb.formats.conllu.writing import render_sentences
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array

# Comments and blank lines, then a line of ten fields whose id can come first in a sentence.
_START_OF_FILE = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+(?:1|0\.1|1-\d+)(?:\t[^\t\n]+){9}(?:\n|$)")
_END_OF_SENTENCE = rb"(?:\n|\A)[0-9][^\n]*+\n[ \t]*\n"  # a token line, then a blank one


class Conllu(Format[bytes]):
    name = "conllu"
    bytes_per_token = 60
    suffixes = (".conllu", ".conll-u", ".conllx")
    clue = r"\t"

    def recognises(self, head: str) -> bool:
        return bool(_START_OF_FILE.match(head))

    def is_cut_off(self, last_line: bytes) -> bool:
        field_count = last_line.count(b"\t") + 1
        return field_count < len(FIELDS) or last_line.endswith(b"\t")

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        return sentence_blocks(file, source, size, ending=_END_OF_SENTENCE)

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        return read_sentences(blocks, context)

    def render(self, passage: Passage) -> Array:
        return render_sentences(passage)
