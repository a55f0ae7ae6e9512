"""JSON Lines: a document a line coming in, a sentence a line going out."""

import json
import re
from collections.abc import Iterator
from typing import ClassVar

from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.blocks import line_blocks
from corpusdb.formats.jsonl.reading import read_objects
from corpusdb.formats.jsonl.writing import render_sentences
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array

START_OF_OBJECT = r'\s*\{\s*"[^"\n]*"\s*:'  # up to the colon after its first key
_ARRAY_OR_INDENTED = re.compile(r'\s*(\[\s*[{\]]|\{\s*\n\s*")')


class JsonLines(Format[bytes]):
    name = "jsonl"
    suffixes: ClassVar[tuple[str, ...]] = (".jsonl", ".ndjson")
    spans_blocks = False
    checks_bytes = True
    clue = r"^\s*\{"

    def recognises(self, head: str) -> bool:
        return bool(re.match(START_OF_OBJECT, head))

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """Many a .jsonl file is really an array of objects, or has each object spread over lines."""
        from corpusdb import formats  # the reader of those builds on this one

        return formats.reader("json") if _ARRAY_OR_INDENTED.match(head) else self

    def is_cut_off(self, last_line: bytes) -> bool:
        try:
            json.loads(last_line.decode("utf-8-sig"))
        except (ValueError, RecursionError):
            return True
        return False

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        return line_blocks(file, source, size)

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        return read_objects(blocks, context)

    def render(self, passage: Passage) -> Array:
        return render_sentences(passage)
