"""Parsing the rows below a header, in a way that a stray quote cannot swallow good rows."""

import csv
from collections.abc import Iterator
from typing import NamedTuple

from corpusdb.formats.common.base import MAX_RECORD_SIZE
from corpusdb.formats.delimited.header import Header
from corpusdb.formats.delimited.lines import Lines, RowTooLongError

_BAD_QUOTE = 'a quoted cell is not closed, or has text after its closing quote. Write a quote inside one as "".'
_TOO_LONG = (
    f"a row is longer than {MAX_RECORD_SIZE}, or a quoted cell is not closed. Split the row, or close the quote."
)
_BAD_WIDTH = "{} cells under a header of {}. Quote a cell that holds a delimiter or a line break."


class Row(NamedTuple):
    line: int  # where it starts
    cells: list[str]  # at least one for each of the header's names; for a faulty row, just its first line
    fault: str | None = None


class RowReader:
    """Iterates over the rows in the lines below a header. Blank rows, and repeats of the header, are left out.

    A row may take several lines. If it proves faulty, only its first line is given up, and the others are read again.
    """

    def __init__(self, lines: Lines, header: Header) -> None:
        self.lines = lines
        self.names = header.names
        self.delimiter = header.delimiter
        self.min_cells = max(number for number, name in enumerate(header.names, 1) if name)
        self.line = header.last_line + 1  # where the current row starts
        self.taken: list[str] = []  # the lines of the current row
        self.parser = self._new_parser()

    def __iter__(self) -> Iterator[Row]:
        while True:
            try:
                row = self._check(next(self.parser))
            except StopIteration:
                return
            except csv.Error:
                row = self._first_line_alone(_BAD_QUOTE)
            except RowTooLongError:
                row = self._first_line_alone(_TOO_LONG)
            if row is not None:
                yield row
            self.line += len(self.taken)
            self.taken.clear()

    def _new_parser(self) -> Iterator[list[str]]:
        skips_spaces = self.delimiter in ",;"
        return csv.reader(self._feed(), delimiter=self.delimiter, strict=True, skipinitialspace=skips_spaces)

    def _feed(self) -> Iterator[str]:
        """The lines for the parser, each recorded as it is taken."""
        while line := self.lines.take(self.taken, self.line):
            self.taken.append(line)
            yield line

    def _check(self, cells: list[str]) -> Row | None:
        """The row for what the parser gave; None for one to leave out."""
        if _are_blank(cells):
            return None
        if len(self.taken) > 1 and self._has_swallowed_rows():
            return self._first_line_alone(_BAD_QUOTE)
        if not self._fits(cells):
            return self._first_line_alone(_BAD_WIDTH.format(len(cells), self.min_cells))
        return self._row(cells)

    def _has_swallowed_rows(self) -> bool:
        """Whether each line of this TSV row could be a row by itself, as happens between two stray quotes."""
        return self.delimiter == "\t" and all(line.count("\t") == len(self.names) - 1 for line in self.taken)

    def _first_line_alone(self, fault: str) -> Row | None:
        """Give back all but the first line of a faulty row, and make a row of that one.

        Much TSV knows no quoting, so there the line is tried again with its quotes as ordinary characters.
        """
        line, *later_lines = self.taken
        self.lines.give_back(later_lines)
        del self.taken[1:]
        self.parser = self._new_parser()
        cells = line.rstrip("\r\n").split(self.delimiter)
        if self.delimiter != "\t" or not self._fits(cells):
            return Row(self.line, [line], fault)
        return None if _are_blank(cells) else self._row(cells)

    def _fits(self, cells: list[str]) -> bool:
        """Whether there is a cell for each named column, and nothing beyond the header's end."""
        return len(cells) >= self.min_cells and _are_blank(cells[len(self.names) :])

    def _row(self, cells: list[str]) -> Row | None:
        """None if the cells repeat the header, as they do where files have been joined."""
        if [cell.strip("\ufeff ") for cell in cells] == self.names:
            return None
        padding = [""] * (len(self.names) - len(cells))
        return Row(self.line, cells + padding)


def _are_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()
