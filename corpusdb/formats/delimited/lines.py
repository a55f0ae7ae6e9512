"""The lines of a CSV or TSV file. A line or a row that is too long is found before any of it is parsed."""

import io
from collections import deque
from collections.abc import Iterator, Sequence

from corpusdb.formats.common.base import MAX_RECORD_BYTES
from corpusdb.formats.common.blocks import too_long
from corpusdb.inputs.streams import Input


class RowTooLongError(Exception):
    """A quoted cell does not close before its row passes the limit."""


class Lines:
    """Hands out a file's lines, each with the line end that it had, since a quoted cell keeps those."""

    def __init__(self, file: Input) -> None:
        self._stretches = _stretches_of(file)
        self._ready: deque[str] = deque()  # lines
        self._ahead: deque[str] = deque()  # stretches that follow those, and are not yet split

    def take(self, open_row: Sequence[str] = ()) -> str:
        """The next line, or "" at the end. `open_row` has the lines before it, if they end inside a quoted cell."""
        if not self._ready:
            if open_row and not self._ahead:
                self._look_for_closing_quote(room=MAX_RECORD_BYTES - _size_of("".join(open_row)))
            stretch = self._ahead.popleft() if self._ahead else next(self._stretches, "")
            if not stretch:
                return ""
            self._ready.extend(io.StringIO(stretch, newline=""))
        return self._ready.popleft()

    def give_back(self, lines: list[str]) -> None:
        """These come next, once more."""
        self._ready.extendleft(reversed(lines))

    def has_text(self) -> bool:
        """Whether anything but white space is left. It uses the lines up."""
        return any(line.strip() for line in iter(self.take, ""))

    def _look_for_closing_quote(self, room: int) -> None:
        """Read ahead to a quote that is not doubled, which must come within `room` bytes."""
        for stretch in self._stretches:
            self._ahead.append(stretch)
            inside, quote, _ = stretch.replace('""', "..").partition('"')
            room -= _size_of(inside)
            if room < 0:
                raise RowTooLongError
            if quote:
                return


def _stretches_of(file: Input) -> Iterator[str]:
    """A file's text in stretches of whole lines, none of them empty."""
    unfinished: list[str] = []  # the parts of the last line
    size = 0  # of those
    line = 1  # its number
    for number, text in enumerate(file.decoded()):
        if number == 0:
            text = text.removeprefix("\ufeff")
        end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1  # a last CR may be half of a CRLF
        if end:
            rest_of_line, _, _ = text.partition("\n" if "\n" in text else "\r")
            if size + _size_of(rest_of_line) > MAX_RECORD_BYTES:
                raise too_long(file, line, "a line")
            yield "".join([*unfinished, text[:end]])
            line += text.count("\n") or text.count("\r")
            unfinished = []
            size = 0
        unfinished.append(text[end:])
        size += _size_of(text[end:])
        if size > MAX_RECORD_BYTES:
            raise too_long(file, line, "a line")
    if size:
        yield "".join(unfinished)


def _size_of(text: str) -> int:
    return len(text.encode(errors="replace"))
