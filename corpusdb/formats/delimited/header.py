"""Finding the header of a CSV or TSV file, and with it the delimiter. A title and notes may stand above it."""

import csv
from collections.abc import Iterator
from typing import NamedTuple

from corpusdb.formats.common.records import find_column
from corpusdb.formats.delimited.lines import Lines

HEADER_LINES = 50  # within which the header must come
HEADER_CHARS = 1 << 20  # likewise
_TITLE_DISTANCE = 3  # at most so many lines lie between a title and its header
_ONE_COLUMN = "\x1f"  # as a delimiter, it leaves lines whole


class Header(NamedTuple):
    last_line: int  # from 1; a quoted name may take several lines
    delimiter: str
    names: list[str]  # some may be empty

    @property
    def has_several_names(self) -> bool:
        return sum(map(bool, self.names)) > 1


def take_head(lines: Lines) -> list[str]:
    """The lines among which the header must be. If they grow too long, the last is left to be taken again."""
    head: list[str] = []
    size = 0
    while len(head) < HEADER_LINES and (line := lines.take()):
        size += len(line)
        if size > HEADER_CHARS and head:
            lines.give_back([line])
            break
        head.append(line)
    return head


def find_header(head: list[str], delimiters: str, text_column: str) -> Header | None:
    """The first of a file's opening lines that names the text column.

    A line that holds nothing else may be a title, so it gives way to a fuller header just below it.
    """
    candidates = [header for header in _candidates(head, delimiters) if find_column(header.names, text_column)]
    if not candidates:
        return None
    first = candidates[0]
    nearby = (header for header in candidates if header.last_line <= first.last_line + _TITLE_DISTANCE)
    return next((header for header in nearby if header.has_several_names), first)


def likeliest_header(head: list[str], delimiters: str) -> Header:
    """For a file that lacks the text column, so that the error can say which columns it has."""
    for header in _candidates(head, delimiters):
        if header.has_several_names:
            return header
    return Header(last_line=1, delimiter=_ONE_COLUMN, names=[head[0][:HEADER_CHARS].strip()])


def _candidates(head: list[str], delimiters: str) -> Iterator[Header]:
    """Each line read as a header, with each delimiter in turn."""
    if len(head[0]) > HEADER_CHARS:
        return
    for lines_above in range(len(head)):
        for delimiter in delimiters:
            reader = csv.reader(head[lines_above:], delimiter=delimiter, skipinitialspace=True)
            try:
                names = [name.strip() for name in next(reader)]
            except csv.Error:
                continue
            last_line = lines_above + reader.line_num
            yield Header(last_line, delimiter if len(names) > 1 else _ONE_COLUMN, names)
