"""Running text. A file is one document."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Batch, Block, Format, ReadContext
from corpusdb.formats.common.blocks import file_documents, opening_doc_ids, split_blocks
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.text.tokeniser import Tokeniser

TAIL_BYTES = 1 << 18  # how much of a block's end is searched for a place to split it
# The tail may begin and end inside a token, so a sentence boundary within so many tokens of its ends is not trusted.
_MARGIN_BEFORE = 2
_MARGIN_AFTER = 4
_PARAGRAPH_BREAK = re.compile(rb"\n\r?\n[ \t\r\n]*(?=[!-~])")  # with all its white space
_UP_TO_LAST_LINE_END = re.compile(rb"(?s:.*)\n")
_UP_TO_LAST_BLANK_LINE = re.compile(rb"(?s:.*)\n\r?\n")

# When to advise --format lines.
_ADVICE = "seems to have one item a line and no full stops, so its lines run together. Try --format lines."
_ADVICE_CHARS = 4_000
_MIN_LINES = 3
_LINES_PER_BLANK = 10  # prose has a blank line more often than this,
_LINES_PER_STOP = 8  # or a full stop at least as often as this
_FULL_STOP = re.compile(r"[.!?…。！？।॥؟۔։።။។][\"')”]*(?:\s|$)")


class PlainText(Format[bytes]):
    name = "text"
    is_one_document = True
    is_one_text = True
    pretokenised: ClassVar[bool] = False  # these two are passed on to the tokeniser
    by_line: ClassVar[bool] = False

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        """Blocks end between sentences. On a live stream, a finished paragraph or line goes out at once."""
        tokeniser = self._tokeniser(context)
        finished_part = _UP_TO_LAST_LINE_END if self.by_line else _UP_TO_LAST_BLANK_LINE

        def last_boundary(data: bytes) -> int:
            if file.is_live and data.strip():
                finished = finished_part.match(data)
                if finished:
                    return finished.end()
            return _last_paragraph_start(data) or _late_sentence_start(data, tokeniser)

        pieces = file.pieces()
        return split_blocks(pieces, file, source=source, size=size, last_boundary=last_boundary, unit="white space")

    def only_block(self, file: Input, source: int, stored: bytes) -> Block[bytes]:
        """What `blocks` gives for a file of UTF-8 that is no larger than a block, and has been read already."""
        data = stored.removeprefix(codecs.BOM_UTF8)
        return Block(source, file.name, line=1, data=data, size=len(data))

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        doc_ids = opening_doc_ids(blocks)
        texts = pa.array([block.data for block in blocks], pa.binary()).cast(pa.string())
        tokeniser = self._tokeniser(context)
        tokens, space_before = tokeniser(texts, doc_ids)
        return Batch(tokens, file_documents(doc_ids, space_before))

    def advice(self, head: str) -> str | None:
        """Titles, queries or posts, one on each line, would be read as one long sentence."""
        *whole_lines, _ = head[:_ADVICE_CHARS].split("\n")
        lines = [line.strip() for line in whole_lines]
        has_paragraphs = lines.count("") > len(lines) / _LINES_PER_BLANK
        if self.by_line or len(lines) < _MIN_LINES or has_paragraphs:
            return None
        stops = len(_FULL_STOP.findall("\n".join(lines)))
        return _ADVICE if stops < len(lines) / _LINES_PER_STOP else None

    def need_advice(self, heads: pl.Series) -> pl.Series:
        """For each of many files, whether there is `advice`. Mostly the stops at the lines' ends rule that out."""
        starts = heads.str.head(_ADVICE_CHARS)
        lines = starts.str.count_matches("\n", literal=True)
        stops = starts.str.count_matches(r"[.!?]\r?\n")
        suspects = ((lines >= _MIN_LINES) & (stops < lines / _LINES_PER_STOP)).arg_true()
        verdicts = pl.Series([bool(self.advice(head)) for head in starts.gather(suspects)], dtype=pl.Boolean)
        return pl.repeat(False, len(heads), eager=True).scatter(suspects, verdicts)

    def _tokeniser(self, context: ReadContext) -> Tokeniser:
        return replace(context.tokeniser, pretokenised=self.pretokenised, by_line=self.by_line)


class SentenceLines(PlainText):
    """A sentence a line."""

    name = "lines"
    by_line = True


class Tokenised(SentenceLines):
    """A sentence a line, with white space between all tokens."""

    name = "tokenised"
    pretokenised = True


def _last_paragraph_start(data: bytes) -> int:
    """The byte offset of the last paragraph that starts in the data's tail and has text before it; else 0."""
    starts = [found.end() for found in _PARAGRAPH_BREAK.finditer(data, max(0, len(data) - TAIL_BYTES))]
    if starts and data[: starts[-1]].strip():
        return starts[-1]
    return 0


def _late_sentence_start(data: bytes, tokeniser: Tokeniser) -> int:
    """The byte offset of a sentence start in the data's tail that the text around the tail cannot change; else 0."""
    tail_offset = max(0, len(data) - TAIL_BYTES)
    while tail_offset < len(data) and _is_inside_character(data[tail_offset]):
        tail_offset += 1
    tail = data[tail_offset:].decode(errors="ignore")  # drops only a character that the data's end cuts short
    tokens, _ = tokeniser(pa.array([tail]), np.zeros(1))
    token_starts = tokens["start"].to_numpy()
    first_tokens = sentence_offsets_of(tokens)[:-1]
    is_trusted = (first_tokens > _MARGIN_BEFORE) & (first_tokens < len(tokens) - _MARGIN_AFTER)
    if is_trusted.any():
        start = _best_start(tail, token_starts[first_tokens[is_trusted]])
    elif tail_offset and len(tokens) > 1:
        start = token_starts[-1]  # a sentence that is longer than the whole tail is split
    else:
        return 0
    return tail_offset + len(tail[:start].encode())


def _best_start(tail: str, sentence_starts: Array) -> int:
    """The last of these offsets that starts a whole line; else the last that follows white space; else the last.

    Whether a line's end ends a sentence depends on the line's length, so it is best not to split a line.
    """
    starts = sentence_starts.tolist()
    last_line_end = tail.rfind("\n")
    at_line_start = [start for start in starts if tail[start - 1] == "\n" and start < last_line_end]
    after_space = [start for start in starts if tail[start - 1].isspace()]
    best = at_line_start or after_space or starts
    return best[-1]


def _is_inside_character(byte: int) -> bool:
    """In UTF-8, each byte of a character but its first has the form 10xxxxxx."""
    return byte & 0b1100_0000 == 0b1000_0000
