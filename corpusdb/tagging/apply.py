"""Tagging a stream, storing nothing. Whatever is complete is answered as soon as the input pauses."""

import itertools
import os
import re
import select
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import IO, Any

from corpusdb import formats
from corpusdb.errors import UsageError
from corpusdb.formats.common.base import Batch, Format, Passage, ReadContext
from corpusdb.formats.common.cursor import Cursor, continued, end_of
from corpusdb.formats.sniffing import refuse_binary
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for
from corpusdb.inputs.streams import HEAD_BYTES, READ_BYTES, Input
from corpusdb.tagging.models import OpenModel, tokeniser_of
from corpusdb.tagging.tagged_corpus import tag_column
from corpusdb.text import encodings

BLOCK_BYTES = 4 << 20
IDLE_SECONDS = 0.05  # so long with no input is a pause
MAX_BURST_PIECES = 16
PAUSE = b""
Choice = Callable[[Input, Format, dict[str, str]], OpenModel]  # from the stream's start, its format, and the options


@dataclass(frozen=True, kw_only=True)
class _Pipe(Input):
    """An input that can be read only once."""

    stream: Iterator[bytes]

    def raw_pieces(self, seen: Callable[[bytes], object] = len) -> Iterator[bytes]:
        return self.stream

    def pieces(self) -> Iterator[bytes]:
        return (text.encode() for text in self.decoded())  # nothing has sniffed a pipe, so its bytes are checked here


def apply(choice: Choice, *, source: IO[bytes], sink: IO[bytes], options: dict[str, str], to: str | None) -> None:
    """Tag `source` into `sink`, with the model that is chosen once the stream has begun.

    The input's format is recognised unless `options` name it. With no `to`, a tagged format goes out as it came in.
    """
    named_writer = formats.writer(to) if to else None
    file, reader, start = _open(source, options)
    writer = named_writer or _default_writer(reader)
    opened = choice(start, reader, options)

    def rendered() -> Iterator[Any]:
        for batch in _batches(file, reader, ReadContext(tokeniser_of(opened.stored), options)):
            if len(batch.tokens) or writer.keeps_blanks:
                tokens = opened.tagger.annotate(batch.tokens)
                yield writer.render(Passage(tokens, batch.documents, tag_column(opened.stored)))
                sink.flush()

    writer.write(sink, rendered())


def _default_writer(reader: Format) -> Format:
    return reader if reader.can_write and reader.spans_blocks else formats.DEFAULT_WRITER


def _open(source: IO[bytes], options: dict[str, str]) -> tuple[Input, Format, Input]:
    """Read just enough of the stream to tell its encoding and format. The last result has only that much of it."""
    reader = formats.reader(options["format"]) if "format" in options else None
    pieces = _pieces(source)
    start = _burst(pieces)
    while not reader and formats.is_undecided(start):
        more = _burst(itertools.dropwhile(lambda piece: piece == PAUSE, pieces))
        if not more:
            break
        start += more

    declared = encodings.from_mark(start[:HEAD_BYTES].rstrip(b"\0"))
    encoding = encodings.canonical(options.get("encoding") or declared or "utf-8")
    if decompressor_for(start[:MAGIC_BYTES]) or formats.by_magic(start) or (reader and reader.is_binary):
        raise UsageError("apply reads a stream of text. Decompress it first, or use `corpusdb run` on the file.")
    codec = "utf-8-sig" if encoding == "utf-8" else encoding
    head = re.sub("\r\n?", "\n", start.decode(codec, errors="replace")) or " "
    stream = itertools.chain([start, PAUSE], pieces)
    file = _Pipe("-", "standard input", is_live=True, encoding=codec, head=head, stream=stream)
    reader = reader or formats.recognise(file, head, options)
    refuse_binary(file, start[:HEAD_BYTES], encoding, trusting=True)
    whole_lines = head[: head.rfind("\n") + 1] or head
    return file, reader, replace(file, encoding="utf-8", stream=iter([whole_lines.encode(), PAUSE]))


def _pieces(source: IO[bytes]) -> Iterator[bytes]:
    """What arrives, with `PAUSE` wherever the writer stops for a moment, or asks for an answer with a NUL."""
    try:
        descriptor = source.fileno()
    except OSError:  # bytes in memory, which never pause
        yield from iter(lambda: source.read(READ_BYTES), b"")
        return
    while piece := os.read(descriptor, READ_BYTES):
        yield piece
        patience = 0 if piece.endswith(b"\0") else IDLE_SECONDS
        readable, _, _ = select.select([descriptor], [], [], patience)
        if not readable:
            yield PAUSE


def _burst(pieces: Iterator[bytes]) -> bytes:
    """What comes before the next pause."""
    until_pause = itertools.takewhile(lambda piece: piece != PAUSE, pieces)
    return b"".join(itertools.islice(until_pause, MAX_BURST_PIECES))


def _batches(file: Input, reader: Format, context: ReadContext) -> Iterator[Batch]:
    """The stream's tokens, block by block, numbered on from one to the next."""
    cursor = Cursor()
    starts_afresh = False
    for block in reader.blocks(file, 0, BLOCK_BYTES, context):
        if starts_afresh:
            block = replace(block, first=True)
        batch = reader.read([block], context)
        starts_afresh = reader.closes_document(block)
        end = cursor.then(end_of(batch))  # before the batch is renumbered
        if not block.first:
            batch = continued(batch, cursor)
        cursor = end
        yield batch
