"""The interface of a format: cut a file into blocks, read blocks into rows, and write tagged rows out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, Any, ClassVar

import numpy as np
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.inputs.streams import Input
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text.tokeniser import Tokeniser

MAX_RECORD_BYTES = 64 << 20  # a line, a row, or a sentence of a tagged format
GLANCE = 600  # characters that should rule a format out: recognising runs on each of very many small files
REJECT_EXCERPT = 1_000


@dataclass(frozen=True)
class Block:
    """A stretch of one file that can be read on its own."""

    source: int
    name: str
    line: int  # the number of its first line or row
    data: Any
    size: int
    first: bool = True
    last: bool = True
    layout: Any = None  # what its format learned from the start of the file

    def doc_id(self, line: Any) -> Any:
        return self.source * IDS_PER_SOURCE + line

    @property
    def opening_doc_id(self) -> int:
        """The document of its first tokens. Line 0 stands for whichever document the block before left open."""
        return self.doc_id(1 if self.first else 0)


@dataclass
class ReadContext:
    """The settings for reading, and the place where skipped records gather."""

    tokeniser: Tokeniser
    options: dict[str, str] = field(default_factory=dict)
    skip: bool = False
    rejects: list[dict[str, Any]] = field(default_factory=list)
    notes: list[tuple[int, str]] = field(default_factory=list)

    def note(self, doc_id: int, message: str) -> None:
        """Something that the user should know of a document, though it is no fault."""
        self.notes.append((doc_id, message))

    def reject(self, source: int, error: InputError, text: str | bytes = "") -> None:
        if not self.skip:
            raise error
        excerpt = text[:REJECT_EXCERPT]
        excerpt = excerpt if isinstance(excerpt, str) else excerpt.decode(errors="backslashreplace")
        self.rejects.append({"source": source, "line": error.line, "reason": error.reason, "text": excerpt})


@dataclass
class Batch:
    """Token rows, and the rows of the documents that start among them: doc_id, id, space_before, then metadata."""

    tokens: pa.Table
    documents: pa.Table
    kinds: dict[str, str] = field(default_factory=dict)  # of the metadata; text unless it is named here


@dataclass
class Passage:
    """Tagged rows on their way out. Strings in `tokens` are dictionary arrays."""

    tokens: pa.Table
    documents: pa.Table
    tag_column: str  # "upos" for a model whose tags are all UD's, otherwise "xpos"


class Format:
    name: ClassVar[str]
    suffixes: ClassVar[tuple[str, ...]] = ()
    is_binary: ClassVar[bool] = False
    bytes_per_token: ClassVar[float] = 5  # roughly, in a file; it sets the size of a sample
    spans_blocks: ClassVar[bool] = True  # whether a document may go on in the next block
    checks_bytes: ClassVar[bool] = False  # whether `read` can skip a record that is not UTF-8
    is_one_document: ClassVar[bool] = False  # whether the file's path serves as the id
    keeps_blanks: ClassVar[bool] = False  # whether a passage with no tokens still has something to write

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> "Format":
        """The format that reads a file with this format's name or suffix: itself, or a close relative."""
        return self

    def unpacked_size(self, file: Input, size: int) -> int:
        """About how many bytes its blocks hold, given the size of its decompressed stream."""
        return size

    def closes_document(self, block: Block) -> bool:
        """Whether what follows this block on a live stream starts afresh."""
        return False

    def recognises(self, head: str) -> bool:
        """Whether a file that starts like this is in this format, whatever its name."""
        return False

    def advice(self, head: str) -> str | None:
        """What to tell a user whose file starts like this, and who has named no format."""
        return None

    def may_open(self, head: bytes) -> bool:
        """Whether this start, which shows no format yet, may be a long preamble of this one."""
        return False

    def identity(self, file: Input) -> bytes:
        """What else than its bytes decides a file's rows."""
        return b""

    def is_cut_off(self, last_line: bytes) -> bool:
        """Whether a file whose last line is this, with no line end, has lost its end."""
        return False

    def check(self, file: Input, context: ReadContext) -> None:
        """Raise now any fault that `blocks` or `read` would find with the file as a whole."""

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        """Cut a file into blocks of about `size` bytes. It must be cheap, and the same each time."""
        raise NotImplementedError

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        raise NotImplementedError

    def render(self, passage: Passage) -> Any:
        """One passage as bytes. Passages are rendered in parallel, then written in order."""
        raise NotImplementedError

    def write(self, sink: IO[bytes], rendered: Iterable[Any]) -> None:
        for data in rendered:
            sink.write(data)

    @property
    def can_write(self) -> bool:
        return type(self).render is not Format.render


def split_blocks(
    pieces: Iterable[bytes], file: Input, source: int, size: int, last_cut: Callable[[bytes], int], unit: str
) -> Iterator[Block]:
    """Gather pieces into blocks. `last_cut` gives the last place where the data may be cut, or 0 for none."""
    held: list[bytes] = []
    held_size, goal, line, first = 0, size, 1, True
    for piece in pieces:
        is_pause = not piece and file.is_live  # someone is waiting for an answer
        for at in range(0, len(piece) + is_pause, size):
            if held_size >= goal or (is_pause and held_size):
                data = b"".join(held)
                if cut := last_cut(data):
                    yield Block(source, file.name, line, data[:cut], cut, first, last=False)
                    line += int(np.count_nonzero(np.frombuffer(data, np.uint8, cut) == ord("\n")))
                    first = False
                elif held_size > MAX_RECORD_BYTES:
                    limit = MAX_RECORD_BYTES >> 20
                    raise InputError(file.name, line, f"{unit} is longer than {limit} MB. Split it, or check --format.")
                held, held_size = [data[cut:]], held_size - cut
                goal = size if cut else min(max(size, 2 * held_size), MAX_RECORD_BYTES + 1)
            held.append(piece[at : at + size])
            held_size += len(held[-1])
    if held_size or first:
        yield Block(source, file.name, line, b"".join(held), held_size, first)


def with_line_feeds(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Turn CRLF and lone CR into LF, for formats in which line ends only separate records."""
    ended_in_cr = False
    for piece in pieces:
        body = piece[1:] if ended_in_cr and piece.startswith(b"\n") else piece
        ended_in_cr = piece.endswith(b"\r") if piece else ended_in_cr
        yield body.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in body else body


def line_blocks(file: Input, source: int, size: int) -> Iterator[Block]:
    return split_blocks(with_line_feeds(file.pieces()), file, source, size, lambda d: d.rfind(b"\n") + 1, "a line")
