"""The interface of a file format. To add one, subclass `Format`, and list it in `formats/__init__.py`.

A file is read in two steps, so that memory stays bounded and workers can share one huge file:

    file ──Format.blocks──▶ Blocks ──Format.read──▶ a Batch of token rows and document rows

It is written in two steps too, the first in parallel and the second in order:

    a Passage of tagged rows ──Format.render──▶ bytes ──Format.write──▶ file

Few formats start from nothing. The modules beside this one do most of the work:

    blocks.py         splitting a stream of bytes into blocks      example: text.py
    records.py        a document a row, with metadata              example: delimited/
    extracted.py      text that lies inside markup or the like     example: subtitles.py
    long_document.py  the same, for one document of any length     example: odt.py
    pretokenised.py   a file that marks its own tokens             example: slash.py
    formatters.py     writing text fast                            example: slash.py
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO, Any, ClassVar, Generic, TypeVar

import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.store.columns import Annotation
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text.tokeniser import Tokeniser

MAX_RECORD_BYTES = 64 << 20  # of a line, a row, or a sentence of a pretokenised format
MAX_RECORD_SIZE = f"{MAX_RECORD_BYTES >> 20} MB"  # the same, for messages
REJECT_EXCERPT = 1_000  # how much of a skipped record is kept
# A document's id holds the line where it starts. A block does not know that line for a document that an earlier
# block started, so it gives this one, and `cursor.py` puts it right.
CONTINUED_LINE = 0

Data = TypeVar("Data")  # what a format's blocks hold: `bytes` of UTF-8, or a record that the format defines
OtherData = TypeVar("OtherData")
Rendered = Any  # what a format's `render` hands to its `write`: anything bytes-like, unless it overrides `write`


@dataclass(frozen=True)
class Block(Generic[Data]):
    """A stretch of one file that can be read on its own. It holds whole sentences."""

    source: int  # the file's number in its corpus
    name: str  # the file's name, for messages
    line: int  # the number of its first line or row, from 1
    data: Data
    size: int  # about how many bytes of input it stands for; blocks are gathered into shards by this
    first: bool = True  # false only if it may continue a document from the block before
    last: bool = True  # false if the format must know that more of the file follows
    lang: str | None = None  # of a text that has several blocks; the loader finds it
    caveats: tuple[str, ...] = ()  # to tell the user of the whole file, such as that a part of it was left out

    def doc_id(self, line: int) -> int:
        """The id of the document that starts at this line or row of the file."""
        return self.source * IDS_PER_SOURCE + line

    @property
    def opening_doc_id(self) -> int:
        """The document of its first tokens: the file's first, or whichever the block before left open."""
        return self.doc_id(1 if self.first else CONTINUED_LINE)

    def with_data(self, data: OtherData) -> "Block[OtherData]":
        """The same stretch of the file, with its content in another shape."""
        return Block(
            source=self.source,
            name=self.name,
            line=self.line,
            data=data,
            size=self.size,
            first=self.first,
            last=self.last,
            caveats=self.caveats,
        )


def is_continued(doc_id: int | Array) -> Any:
    """Whether an id, or each of an array of ids, stands for a document that an earlier block started."""
    return doc_id % IDS_PER_SOURCE == CONTINUED_LINE


@dataclass
class ReadContext:
    """The settings for reading, and the place where skipped records and warnings gather."""

    tokeniser: Tokeniser
    options: dict[str, str] = field(default_factory=dict)  # the user's, for this file, such as `text_column`
    skip: bool = False  # whether --on-error skip was given
    rejects: list[dict[str, Any]] = field(default_factory=list)  # rows for the view `rejects`
    notes: list[tuple[int, str]] = field(default_factory=list)  # each a doc_id and a message

    def note(self, doc_id: int, message: str) -> None:
        """Warn the user of something about a document that is no fault."""
        self.notes.append((doc_id, message))

    def note_caveats(self, blocks: list[Block]) -> None:
        """Warn of what the blocks say of their files. Line 0 stands for a whole file."""
        for block in blocks:
            for caveat in block.caveats:
                self.note(block.doc_id(0), caveat)

    def reject(self, source: int, error: InputError, text: str | bytes = "") -> None:
        """Report a faulty record, whose content is `text`.

        This raises the error, unless faults are being skipped. Then it returns, and the caller leaves the record out.
        """
        if not self.skip:
            raise error
        excerpt = text[:REJECT_EXCERPT]
        if not isinstance(excerpt, str):
            excerpt = excerpt.decode(errors="backslashreplace")
        self.rejects.append({"source": source, "line": error.line, "reason": error.reason, "text": excerpt})


@dataclass
class Batch:
    """What some blocks hold, as rows in the order of the input."""

    tokens: pa.Table  # the core columns (see store/columns.py), then any that the input gives, such as gold tags
    documents: pa.Table  # those that start in these blocks: doc_id, id, space_before, then their metadata
    kinds: dict[str, str] = field(default_factory=dict)  # of the metadata (see store/metadata.py); by default, text


@dataclass
class Passage:
    """Whole sentences of tagged rows on their way out."""

    tokens: pa.Table  # as in a Batch, with the model's annotations as they are stored; see `Annotation.values`
    documents: pa.Table  # as in a Batch, in order of doc_id; it may hold more than these tokens need
    tag_column: str  # "upos" for a model whose tags are all UD's, otherwise "xpos"
    attributes: tuple[Annotation, ...] | None = None  # the columns of a vertical file, if the user has chosen them


class Format(Generic[Data]):
    """One way to lay text out in a file.

    A subclass needs `name`, `blocks` and `read`; with `render` it can be written too. All else has a default.
    One instance serves every file and thread, so it keeps no state.
    """

    name: ClassVar[str]  # for --format
    suffixes: ClassVar[tuple[str, ...]] = ()  # in lower case, with the dot
    is_binary: ClassVar[bool] = False  # if so, the file has no one encoding, and cannot be piped to `apply`
    bytes_per_token: ClassVar[float] = 5  # roughly, in a file; it sets the size of a sample
    spans_blocks: ClassVar[bool] = True  # whether a document may go on in the next block
    has_cheap_blocks: ClassVar[bool] = True  # if not, one worker reads the whole file; see `blocks`
    checks_bytes: ClassVar[bool] = False  # whether `read` can itself reject a record that is not UTF-8
    is_one_document: ClassVar[bool] = False  # whether the file's path serves as the id of a document that has none
    has_cells: ClassVar[bool] = True  # whether its metadata is the user's own, with dates and numbers to be recognised
    has_types: ClassVar[bool] = True  # whether a value that it gives as a string is meant as one; in CSV, none is
    is_one_text: ClassVar[bool] = False  # whether a file is one running text, which may have several blocks
    keeps_blanks: ClassVar[bool] = False  # whether a passage with no tokens still has something to write
    # A regular expression, for Polars, that is found in every head that it `recognises`, and in little prose.
    # Of very many small files, it is asked only about those. The default is found in all.
    clue: ClassVar[str] = ""

    # Reading.

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[Data]]:
        """Split a file into blocks of about `size` bytes, at least one. `source` is the number for them to carry.

        Every worker that shares the file does this for all of it, and then reads only some of the blocks. So it must
        be cheap, and give the same blocks each time.
        """
        raise NotImplementedError

    def read(self, blocks: list[Block[Data]], context: ReadContext) -> Batch:
        """Turn blocks, perhaps of many files, into rows. Pass each faulty record to `context.reject`."""
        raise NotImplementedError

    def closes_document(self, block: Block[Data]) -> bool:
        """Whether what follows this block on a live stream starts a new document."""
        return False

    # Writing.

    def render(self, passage: Passage) -> Rendered:
        """Format one passage. Passages are rendered in parallel, so none may depend on another."""
        raise NotImplementedError

    def write(self, sink: IO[bytes], rendered: Iterable[Rendered]) -> None:
        """Write the rendered passages, which come in order. Override it if the file has a header or a footer."""
        for data in rendered:
            sink.write(data)

    @property
    def can_write(self) -> bool:
        """Whether it is offered as an output format: by default, if it defines `render`."""
        return type(self).render is not Format.render

    # Recognising a file. `head` is its start, which may stop in the middle of a line.

    def recognises(self, head: str) -> bool:
        """Whether a file that starts like this is in this format, when its suffix does not tell.

        This may run on each of very many small files, so it should have a `clue`, or rule most of them out quickly.
        """
        return False

    def may_open(self, head: bytes) -> bool:
        """Whether this start may be a long preamble of this format, so that more must be read to recognise it."""
        return False

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> "Format":
        """The format that reads a file with this format's suffix: itself, or a relative that shares the suffix."""
        return self

    def advice(self, head: str) -> str | None:
        """What to tell a user whose file starts like this, and who has named no format. It follows the file's name."""
        return None

    # Sniffing a file, before any of it is loaded.

    def unpacked_size(self, file: Input, size: int) -> int:
        """About how many bytes its blocks hold, given the size of its decompressed stream."""
        return size

    def identity(self, file: Input) -> bytes:
        """Whatever decides a file's rows besides its bytes. It goes into the checksum, so a change reloads the file."""
        return b""

    def is_cut_off(self, last_line: bytes) -> bool:
        """Whether a file whose last line is this, with no line end, has lost its end."""
        return False

    def check(self, file: Input, context: ReadContext) -> None:
        """Raise now any fault that `blocks` or `read` would find with the file as a whole.

        This is called under --on-error skip, which can leave a file out only before its loading has begun.
        """
