"""CSV and TSV, a document a row, as programs and spreadsheets save them."""

import csv
import io
import itertools
import re
from collections import deque
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import polars as pl

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import GLANCE, MAX_RECORD_BYTES, Batch, Block, Format, ReadContext
from corpusdb.formats.common.columns import column_of_cells
from corpusdb.formats.vertical import Vertical
from corpusdb.inputs.streams import Input

HEADER_LINES = 50  # a title and notes may stand above the header
_TOTAL = re.compile(r"(?i)(grand )?totals?:?")
_ONE_COLUMN = "\x1f"  # as a delimiter it leaves lines whole


class Row(NamedTuple):
    line: int
    cells: list[str]
    fault: str | None = None


class Csv(Format):
    name = "csv"
    suffixes: ClassVar[tuple[str, ...]] = (".csv",)
    spans_blocks = False
    delimiters: ClassVar[str] = ",;\t|"

    def recognises(self, head: str) -> bool:
        first = head[:GLANCE].partition("\n")[0]
        found = "text" in first.lower() and _header([first], self.delimiters, "text")
        return bool(
            found
            and len(found[2]) > 1
            and all(re.fullmatch(r" ?[\w.-]*( [\w.-]+)?", name) for name in found[2])
            and not re.match(r".*, ", head)
        )

    def check(self, file: Input, context: ReadContext) -> None:
        next(self.blocks(file, 0, 1, context))

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_BYTES))
        lines = _lines(file)
        head = list(itertools.islice(lines, HEADER_LINES))
        if not "".join(head).strip():
            yield Block(source, file.name, 1, ([records.wanted(context, "text")], []), 0)
            return
        found = _header(head, self.delimiters, records.wanted(context, "text"))
        skipped, delimiter, names = found or _likeliest_header(head, self.delimiters)
        if reason := records.missing_column(context, names, "column"):
            raise InputError(file.name, skipped, reason)
        held, used = list[Row](), 0
        for row in _rows(itertools.chain(head[skipped:], lines), skipped + 1, delimiter, names):
            if used >= size:
                yield Block(source, file.name, held[0].line, (names, held), used, last=False)
                held, used = [], 0
            held.append(row)
            used += sum(map(len, row.cells)) + 50
        yield Block(source, file.name, held[0].line if held else 1, (names, held), used)

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        parts = []
        for block in blocks:
            names, rows = block.data
            for row in rows:
                if row.fault:
                    context.reject(block.source, InputError(block.name, row.line, row.fault), row.cells[0])
            text = names.index(records.find_column(names, records.wanted(context, "text")))
            rows = [row for row in rows if not row.fault]
            aside = {row.line for row in rows if not row.cells[text].strip()}
            aside |= {row.line for row in rows[-1:] if block.last and _TOTAL.fullmatch(row.cells[text].strip())}
            if aside:
                message = (
                    f"this row has no text, like a row of units or totals, and is no document ({len(aside)} such rows)."
                )
                context.note(block.doc_id(min(aside)), message)
            rows = [row for row in rows if row.line not in aside]
            columns = [pl.Series([row.cells[n] for row in rows], dtype=pl.String) for n in range(len(names))]
            others = [(names[n], column_of_cells(cells)) for n, cells in enumerate(columns) if n != text]
            parts.append(
                (
                    pl.Series([block.doc_id(row.line) for row in rows], dtype=pl.Int64).to_numpy(),
                    columns[text].to_arrow(),
                    others,
                )
            )
        return records.documents_batch(parts, context)


class Tsv(Csv):
    name = "tsv"
    suffixes = (".tsv", ".tab")
    delimiters = "\t,;|"

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        return Vertical() if not self.recognises(head) and Vertical().recognises(head) else self


def _lines(file: Input) -> Iterator[str]:
    """With their line ends, which a quoted cell keeps."""
    rest = ""
    for number, text in enumerate(file.decoded()):
        *whole, rest = io.StringIO(
            rest + (text if number else text.removeprefix("\ufeff")), newline=""
        ).readlines() or [""]
        yield from whole
        if len(rest) > MAX_RECORD_BYTES:
            raise InputError(
                file.name, None, f"a line is longer than {MAX_RECORD_BYTES >> 20} MB. Split it, or check --format."
            )
    if rest:
        yield rest


def _candidates(head: list[str], delimiters: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each way to read a line as the header: the lines up to its end, the delimiter, and the names."""
    for number in range(len(head)):
        for delimiter in delimiters:
            reader = csv.reader(head[number:], delimiter=delimiter, skipinitialspace=True)
            try:
                names = [name.strip() for name in next(reader)]
            except csv.Error:
                continue
            yield number + reader.line_num, delimiter if len(names) > 1 else _ONE_COLUMN, names


def _header(head: list[str], delimiters: str, text_column: str) -> tuple[int, str, list[str]] | None:
    """The first line that names the text column beside others; else the first that names it alone."""
    found = [way for way in _candidates(head, delimiters) if records.find_column(way[2], text_column)]
    if len(found) > 1 and sum(map(bool, found[0][2])) == 1:  # perhaps a title
        found = [way for way in found if sum(map(bool, way[2])) > 1 and way[0] <= found[0][0] + 3] or found
    return next(iter(found), None)


def _likeliest_header(head: list[str], delimiters: str) -> tuple[int, str, list[str]]:
    """Only to say which columns there are."""
    return next(
        (way for way in _candidates(head, delimiters) if sum(map(bool, way[2])) > 1),
        (1, _ONE_COLUMN, [head[0].strip()]),
    )


def _rows(lines: Iterator[str], number: int, delimiter: str, names: list[str]) -> Iterator[Row]:
    """After a faulty row, reading goes on at its second line, so that a stray quote cannot swallow good rows."""
    taken, again = list[str](), deque[str]()
    width = max(n for n, name in enumerate(names, 1) if name)

    def feed() -> Iterator[str]:
        while line := again.popleft() if again else next(lines, ""):
            taken.append(line)
            yield line

    def fits(cells: list[str]) -> bool:
        return len(cells) >= width and not "".join(cells[len(names) :]).strip()

    reader = csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=delimiter in ",;")
    while True:
        taken.clear()
        try:
            cells = next(reader)
            fault = (
                None
                if fits(cells)
                else f"{len(cells)} cells under a header of {width}. Quote a cell that holds a delimiter or a "
                "line break."
            )
        except StopIteration:
            return
        except csv.Error:
            cells = ["?"]
            fault = 'a quoted cell is not closed, or has text after its closing quote. Write a quote inside one as "".'
        if delimiter == "\t" and len(taken) > 1 and all(line.count("\t") == len(names) - 1 for line in taken):
            fault = "whole rows between two stray quotes"  # and so read line by line, below
        if fault and "".join(cells).strip():
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            reader = csv.reader(feed(), reader.dialect)
            cells = taken[0].rstrip("\r\n").split(delimiter)
            if delimiter == "\t" and fits(cells):  # much TSV knows no quoting
                fault = None
            else:
                yield Row(number, [taken[0]], fault)
        if not fault and "".join(cells).strip() and [cell.strip("\ufeff ") for cell in cells] != names:
            yield Row(number, cells + [""] * (len(names) - len(cells)))
        number += len(taken)
