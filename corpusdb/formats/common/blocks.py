"""Splitting a stream of bytes into blocks, at the places where a format allows it."""

import re
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, MAX_RECORD_SIZE, Block, is_continued
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array

BLANK_LINE = rb"\n[ \t]*\n"


def split_blocks(
    pieces: Iterable[bytes], file: Input, *, source: int, size: int, last_boundary: Callable[[bytes], int], unit: str
) -> Iterator[Block[bytes]]:
    """Gather a file's pieces into blocks of about `size` bytes.

    `last_boundary` gives the last offset at which some data may be split, or 0 if there is none. `unit` names what
    lies between two boundaries, such as "a line", for the error when one is too long.
    """
    held: list[bytes] = []
    held_size = 0
    goal = size  # how much to hold before looking for a boundary
    line = 1
    is_first = True
    for part in _parts_of(pieces, size, file.is_live):
        is_pause = not part  # someone is waiting for an answer
        if held_size >= goal or (is_pause and held_size):
            data = b"".join(held)
            end = last_boundary(data)
            if end:
                yield Block(source, file.name, line=line, data=data[:end], size=end, first=is_first, last=False)
                line += _count_line_feeds(data, end)
                is_first = False
                goal = size
            elif held_size > MAX_RECORD_BYTES:
                raise too_long(file, line, unit)
            else:  # doubling keeps the repeated searches linear
                goal = min(max(size, 2 * held_size), MAX_RECORD_BYTES + 1)
            held = [data[end:]]
            held_size -= end
        held.append(part)
        held_size += len(part)
    if held_size or is_first:
        yield Block(source, file.name, line=line, data=b"".join(held), size=held_size, first=is_first)


def line_blocks(file: Input, source: int, size: int) -> Iterator[Block[bytes]]:
    """Blocks of whole lines."""
    pieces = with_line_feeds(file.pieces())
    return split_blocks(pieces, file, source=source, size=size, last_boundary=after_last_line, unit="a line")


def sentence_blocks(file: Input, source: int, size: int, *, ending: bytes) -> Iterator[Block[bytes]]:
    """Blocks of whole sentences, for a format in which the regular expression `ending` matches the end of one."""
    up_to_last_ending = re.compile(rb"(?s:.*)(?:" + ending + b")")

    def after_last_sentence(data: bytes) -> int:
        found = up_to_last_ending.match(data)
        return found.end() if found else 0

    pieces = with_line_feeds(file.pieces())
    return split_blocks(pieces, file, source=source, size=size, last_boundary=after_last_sentence, unit="a sentence")


def after_last_line(data: bytes) -> int:
    return data.rfind(b"\n") + 1


def with_line_feeds(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Turn CRLF and lone CR into LF, for formats in which line ends only separate records."""
    follows_cr = False
    for piece in pieces:
        body = piece.removeprefix(b"\n") if follows_cr else piece  # a CRLF may lie across two pieces
        if piece:
            follows_cr = piece.endswith(b"\r")
        if b"\r" in body:
            body = body.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield body


def too_long(file: Input, line: int | None, unit: str) -> InputError:
    return InputError(file.name, line, f"{unit} is longer than {MAX_RECORD_SIZE}. Split it, or check --format.")


def opening_doc_ids(blocks: list[Block[bytes]]) -> Array:
    return np.array([block.opening_doc_id for block in blocks], np.int64)


def file_documents(doc_ids: Array, space_before: pa.Array) -> pa.Table:
    """The document rows of a format in which a file is one document. The arguments have a value for each block."""
    ids = pa.nulls(len(doc_ids), pa.string())
    documents = pa.table({"doc_id": doc_ids, "id": ids, "space_before": space_before})
    return documents.filter(~is_continued(doc_ids))


def _parts_of(pieces: Iterable[bytes], size: int, is_live: bool) -> Iterator[bytes]:
    """The same bytes in parts of at most `size`. An empty part is a pause in a live stream."""
    for piece in pieces:
        if is_live and not piece:
            yield b""
        for start in range(0, len(piece), size):
            yield piece[start : start + size]


def _count_line_feeds(data: bytes, end: int) -> int:
    """Like `data.count(b"\\n", 0, end)`, but faster."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8, end) == ord("\n")))
