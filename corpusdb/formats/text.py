"""Running text. A file is one document."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pyarrow as pa

from corpusdb.formats.common.base import Batch, Block, Format, ReadContext, split_blocks
from corpusdb.inputs.streams import Input
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.text.tokeniser import Tokeniser

ADVISED_CHARS, MIN_LINES = 4_000, 3
_ONE_A_LINE = "seems to have one item a line and no full stops, so its lines run together. Try --format lines."
TAIL_BYTES = 1 << 18  # how much of a block's end is searched for a place to cut


class PlainText(Format):
    name = "text"
    is_one_document = True
    pretokenised: ClassVar[bool] = False
    by_line: ClassVar[bool] = False

    def _tokeniser(self, context: ReadContext) -> Tokeniser:
        return replace(context.tokeniser, pretokenised=self.pretokenised, by_line=self.by_line)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        tokeniser = self._tokeniser(context)
        ending = re.compile(rb"(?s:.*)\n" if self.by_line else rb"(?s:.*)\n\r?\n")

        def last_cut(data: bytes) -> int:
            found = ending.match(data) if file.is_live and data.strip() else None  # someone may be waiting
            return found.end() if found else _last_sentence(data, tokeniser)

        return split_blocks(file.pieces(), file, source, size, last_cut, "white space")

    def advice(self, head: str) -> str | None:
        lines = [line.strip() for line in head[:ADVISED_CHARS].split("\n")[:-1]]
        if self.by_line or len(lines) < MIN_LINES or lines.count("") > len(lines) / 10:
            return None
        stops = len(re.findall(r"[.!?。…][\"')”]*(?:\s|$)", "\n".join(lines)))
        return _ONE_A_LINE if stops < len(lines) / 8 else None

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        doc_ids = np.array([block.opening_doc_id for block in blocks], np.int64)
        texts = pa.array([block.data for block in blocks], pa.binary()).cast(pa.string())
        tokens, space_before = self._tokeniser(context)(texts, doc_ids)
        documents = pa.table(
            {"doc_id": doc_ids, "id": pa.nulls(len(blocks), pa.string()), "space_before": space_before}
        )
        return Batch(tokens, documents.filter(doc_ids % IDS_PER_SOURCE > 0))


class SentenceLines(PlainText):
    """A sentence a line."""

    name = "lines"
    by_line = True


class Tokenised(SentenceLines):
    """A sentence a line, with white space between all tokens."""

    name = "tokenised"
    pretokenised = True


def _last_sentence(data: bytes, tokeniser: Tokeniser) -> int:
    """The byte offset of a late sentence start that the text around it cannot change."""
    begin = max(0, len(data) - TAIL_BYTES)
    paragraphs = [found.end() for found in re.finditer(rb"\n\r?\n[ \t\r\n]*(?=[!-~])", data[begin:])]
    if paragraphs and data[: begin + paragraphs[-1]].strip():
        return begin + paragraphs[-1]
    while begin < len(data) and data[begin] & 0xC0 == 0x80:
        begin += 1
    tail = data[begin:].decode(errors="ignore")  # drops only a character cut by the block's end
    tokens, _ = tokeniser(pa.array([tail]), np.zeros(1))
    starts, firsts = tokens["start"].to_numpy(), sentence_offsets_of(tokens)[:-1]
    # The tail's first and last tokens may be cut short, so a boundary next to them is not to be trusted.
    safe = firsts[(firsts > 2) & (firsts < len(starts) - 4)]
    after_space = safe[np.array([tail[at - 1].isspace() for at in starts[safe]], bool)]
    # How a line ends depends on its length, so a cut between lines is best.
    after_line = safe[np.array([tail[at - 1] == "\n" for at in starts[safe]], bool) & (starts[safe] < tail.rfind("\n"))]
    if len(safe):
        token = next(places for places in (after_line, after_space, safe) if len(places))[-1]
    elif begin and len(starts) > 1:
        token = len(starts) - 1  # a sentence longer than the whole tail is split
    else:
        return 0
    return begin + len(tail[: starts[token]].encode())
