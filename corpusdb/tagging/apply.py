"""Tagging a stream, storing nothing."""

import itertools
import os
import re
import select
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from operator import not_
from pathlib import Path
from typing import IO, Any

from corpusdb import formats
from corpusdb.errors import UsageError
from corpusdb.formats.common.base import Passage, ReadContext
from corpusdb.formats.common.cursor import Cursor, continued, end_of
from corpusdb.formats.sniffing import refuse_binary
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for
from corpusdb.inputs.streams import HEAD_BYTES, READ_BYTES, Input
from corpusdb.store.manifest import StoredModel
from corpusdb.tagging.models import tagger_of, tokeniser_of
from corpusdb.tagging.tagged_corpus import tag_column
from corpusdb.text import encodings

BLOCK_BYTES = 4 << 20
IDLE_SECONDS = 0.05  # after so long with no input, whatever is complete is answered


@dataclass(frozen=True, kw_only=True)
class _Pipe(Input):
    stream: Iterator[bytes]

    def raw_pieces(self, seen: Callable[[bytes], object] = len) -> Iterator[bytes]:
        return self.stream

    def pieces(self) -> Iterator[bytes]:
        return (text.encode() for text in self.decoded())  # a pipe has had no survey, so its bytes are checked here


def _bursts(descriptor: int) -> Iterator[bytes]:
    """What arrives, with an empty piece at each pause."""
    while piece := os.read(descriptor, READ_BYTES):
        yield piece
        if not select.select([descriptor], [], [], 0 if piece.endswith(b"\0") else IDLE_SECONDS)[0]:
            yield b""


def apply(
    root: Path, model: StoredModel, source: IO[bytes], sink: IO[bytes], options: dict[str, str], to: str | None
) -> None:
    """The input's format is recognised unless `options` name it. Tagged formats go out as they came in."""
    writer = formats.writer(to) if to else None
    reader = formats.reader(options["format"]) if "format" in options else None
    bursts = _bursts(source.fileno())
    start = b"".join(itertools.islice(itertools.takewhile(bool, bursts), 16))
    while not reader and formats.is_undecided(start):
        if not (more := b"".join(itertools.islice(itertools.takewhile(bool, itertools.dropwhile(not_, bursts)), 16))):
            break
        start += more
    encoding = encodings.canonical(
        options.get("encoding") or encodings.declared(start[:HEAD_BYTES].rstrip(b"\0")) or "utf-8"
    )
    if decompressor_for(start[:MAGIC_BYTES]) or formats.by_magic(start) or (reader and reader.is_binary):
        raise UsageError("apply reads a stream of text. Decompress it first, or use `corpusdb run` on the file.")
    file = _Pipe(
        "-",
        "standard input",
        is_live=True,
        encoding="utf-8-sig" if encoding == "utf-8" else encoding,
        stream=itertools.chain([start, b""], bursts),
    )
    file = replace(file, head=re.sub("\r\n?", "\n", start.decode(file.encoding, errors="replace")) or " ")
    reader = reader or formats.recognise(file, file.head, options)
    refuse_binary(file, start[:HEAD_BYTES], encoding, trusting=True)
    writer = writer or (reader if reader.can_write and reader.spans_blocks else formats.DEFAULT_WRITER)
    context = ReadContext(tokeniser_of(model), options)

    def rendered() -> Iterator[Any]:
        cursor, flushed = Cursor(), False
        for block in reader.blocks(file, 0, BLOCK_BYTES, context):
            block = replace(block, first=True) if flushed else block
            batch, flushed = reader.read([block], context), reader.closes_document(block)
            batch, cursor = batch if block.first else continued(batch, cursor), cursor.then(end_of(batch))
            if len(batch.tokens) or writer.keeps_blanks:
                tokens = tagger_of(root, model).annotate(batch.tokens)
                yield writer.render(Passage(tokens, batch.documents, tag_column(model)))
                sink.flush()

    writer.write(sink, rendered())
