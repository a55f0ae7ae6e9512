"""The lines of a CSV or TSV file. A line or a row that is too long is found before any of it is parsed."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES
from corpusdb.formats.common.blocks import too_long
from corpusdb.inputs.streams import Input

MAX_QUOTED_CELLS = 100_000  # in a row of very many lines


class RowTooLongError(Exception):
    """A quoted cell does not close before its row passes the limit."""


class _Measured(NamedTuple):
    """As much of a row as has been measured."""

    line: int  # where it starts
    lines: int = 0
    size: int = 0  # in bytes
    quotes: int = 0  # that open or close a cell


class Lines:
    """Hands out a file's lines, each with the line end that it had, since a quoted cell keeps those."""

    def __init__(self, file: Input) -> None:
        self._file = file
        self._stretches = _stretches_of(file)
        self._ready: deque[str] = deque()  # lines
        self._ahead: deque[bytes] = deque()  # stretches that follow those, and are not yet split
        self._measured = _Measured(line=0)

    def take(self, open_row: Sequence[str] = (), line: int = 0) -> str:
        """The next line, or "" at the end.

        If the lines before it end inside a quoted cell, `open_row` has those of that row, which starts at `line`.
        """
        if not self._ready:
            if open_row and not self._ahead:
                self._check_row(open_row, line)
            stretch = self._ahead.popleft() if self._ahead else next(self._stretches, b"")
            if not stretch:
                return ""
            self._ready.extend(map(bytes.decode, stretch.splitlines(keepends=True)))
        return self._ready.popleft()

    def give_back(self, lines: list[str]) -> None:
        """These come next, once more."""
        self._ready.extendleft(reversed(lines))

    def has_text(self) -> bool:
        """Whether anything but white space is left. It uses the lines up."""
        return any(line.strip() for line in iter(self.take, ""))

    def _check_row(self, open_row: Sequence[str], line: int) -> None:
        """An open quote is a fault of its row. Endless cells are the file's: there is no telling where a row starts."""
        known = self._measured if self._measured.line == line else _Measured(line)
        added = "".join(open_row[known.lines :]).encode()
        size = known.size + len(added)
        quotes = known.quotes + _count_quotes(added)
        self._measured = _Measured(line=line, lines=len(open_row), size=size, quotes=quotes)
        self._look_for_closing_quote(room=MAX_RECORD_BYTES - size)
        if size > MAX_RECORD_BYTES:
            raise too_long(self._file, line, "a row")
        if quotes > 2 * MAX_QUOTED_CELLS:
            reason = f"a row has over {MAX_QUOTED_CELLS:,} quoted cells. Split it, or check --format."
            raise InputError(self._file.name, line, reason)

    def _look_for_closing_quote(self, room: int) -> None:
        """Read ahead to a quote that is not doubled. A whole stretch with none must not take up the last `room`."""
        for stretch in self._stretches:
            self._ahead.append(stretch)
            if _count_quotes(stretch):
                return
            room -= len(stretch)
            if room < 0:
                raise RowTooLongError


def _count_quotes(text: bytes) -> int:
    """Those that are not doubled."""
    return text.count(b'"') - 2 * text.count(b'""')


def _stretches_of(file: Input) -> Iterator[bytes]:
    """A file's text as UTF-8, in stretches of whole lines. None is empty."""
    unfinished = bytearray()  # the last line
    line = 1  # its number
    for number, text in enumerate(file.decoded()):
        if number == 0:
            text = text.removeprefix("\ufeff")
        piece = text.encode()
        if len(unfinished) + len(piece) > MAX_RECORD_BYTES:
            rest_of_line, *_ = piece.splitlines() or [b""]
            if len(unfinished) + len(rest_of_line) > MAX_RECORD_BYTES:
                raise too_long(file, line, "a line")
        end = max(piece.rfind(b"\n"), piece.rfind(b"\r", 0, -1)) + 1  # a last CR may be half of a CRLF
        if end:
            yield bytes(unfinished) + piece[:end]
            line += piece.count(b"\n") or piece.count(b"\r")
            unfinished.clear()
        unfinished += piece[end:]
    if unfinished:
        yield bytes(unfinished)
