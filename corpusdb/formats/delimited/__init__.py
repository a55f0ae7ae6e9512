"""CSV and TSV, a document a row, as programs and spreadsheets save them."""

import csv
import re
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import polars as pl

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Batch, Block, Format, ReadContext
from corpusdb.formats.common.heads import QUICK_LOOK_CHARS, first_line
from corpusdb.formats.common.metadata_values import column_of_cells
from corpusdb.formats.common.records import Field, Records, RowsBatch
from corpusdb.formats.delimited.header import find_header, likeliest_header, take_head
from corpusdb.formats.delimited.lines import Lines
from corpusdb.formats.delimited.rows import Row, RowReader
from corpusdb.formats.vertical import Vertical
from corpusdb.inputs.streams import Input

_COLUMN_NAME = re.compile(r" ?[\w.-]*( [\w.-]+)?")  # at most two words
_TOTAL = re.compile(r"(?i)(grand )?totals?:?")
_ROW_OVERHEAD = 50  # what a row adds to a block's size besides its cells


class Table(NamedTuple):
    """A block's data: some rows, and the names of their file's columns."""

    names: list[str]
    rows: list[Row]


class Csv(Format[Table]):
    name = "csv"
    has_types = False
    suffixes: ClassVar[tuple[str, ...]] = (".csv",)
    spans_blocks = False
    delimiters: ClassVar[str] = ",;\t|"  # in the order in which they are tried
    clue = "(?i)^.*text"

    def recognises(self, head: str) -> bool:
        """The first line must be a header with a column `text` among others, and must not look like prose."""
        line = first_line(head[:QUICK_LOOK_CHARS])
        if "text" not in line.lower():
            return False
        header = find_header([line], self.delimiters, "text")
        if header is None or len(header.names) < 2:
            return False
        is_prose = ", " in first_line(head)
        return not is_prose and all(_COLUMN_NAME.fullmatch(name) for name in header.names)

    def check(self, file: Input, context: ReadContext) -> None:
        """Only the header can spoil the whole file, and the first block has read it."""
        next(self.blocks(file, source=0, size=1, context=context))

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[Table]]:
        """The rows are parsed here, since only parsing shows whether a line end lies inside a quoted cell."""
        csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_BYTES))
        text_column = records.text_column(context)
        lines = Lines(file)
        head = take_head(lines)
        if not "".join(head).strip() and not lines.has_text():
            yield Block(source, file.name, line=1, data=Table([text_column], []), size=0)
            return
        header = find_header(head, self.delimiters, text_column) or likeliest_header(head, self.delimiters)
        if reason := records.missing_column(context, header.names, "column"):
            raise InputError(file.name, header.last_line, reason)

        held: list[Row] = []
        held_size = 0
        lines.give_back(head[header.last_line :])
        for row in RowReader(lines, header):
            if row.fault and not context.skip:  # what follows a faulty row may be slow to parse, and is of no use
                raise InputError(file.name, row.line, row.fault)
            if held_size >= size:
                table = Table(header.names, held)
                yield Block(source, file.name, line=held[0].line, data=table, size=held_size, last=False)
                held = []
                held_size = 0
            held.append(row)
            held_size += sum(map(len, row.cells)) + _ROW_OVERHEAD
        line = held[0].line if held else 1
        yield Block(source, file.name, line=line, data=Table(header.names, held), size=held_size)

    def read(self, blocks: list[Block[Table]], context: ReadContext) -> Batch:
        batch = records.documents_batch([_records_of(block, context) for block in blocks], context)
        intact_rows = sum(not row.fault for block in blocks for row in block.data.rows)
        totals = sum(_ends_in_total(block, context) for block in blocks)
        textless_rows = intact_rows - totals - len(batch.documents)
        return RowsBatch(batch.tokens, batch.documents, batch.kinds, textless_rows=textless_rows)


class Tsv(Csv):
    name = "tsv"
    suffixes = (".tsv", ".tab")
    delimiters = "\t,;|"

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """A .tsv file may hold a token a line, and not a document."""
        if not self.recognises(head) and Vertical().recognises(head):
            return Vertical()
        return self


def _records_of(block: Block[Table], context: ReadContext) -> Records:
    names = block.data.names
    text_index = records.text_index(names, context)
    rows = _without_faults(block, context)
    rows = _without_textless(rows, text_index, block=block, context=context)
    columns = [pl.Series([row.cells[index] for row in rows], dtype=pl.String) for index in range(len(names))]
    fields = [Field(name, column_of_cells(columns[index])) for index, name in enumerate(names) if index != text_index]
    doc_ids = [block.doc_id(row.line) for row in rows]
    return Records(doc_ids, columns[text_index].to_arrow(), fields)


def _without_faults(block: Block[Table], context: ReadContext) -> list[Row]:
    intact = []
    for row in block.data.rows:
        if row.fault:
            context.reject(block.source, InputError(block.name, row.line, row.fault), row.cells[0])
        else:
            intact.append(row)
    return intact


def _ends_in_total(block: Block[Table], context: ReadContext) -> bool:
    """Whether the block has its file's last row, and the text of that is "Total"."""
    names, rows = block.data
    if not block.last or not rows or rows[-1].fault:
        return False
    return bool(_TOTAL.fullmatch(rows[-1].cells[records.text_index(names, context)].strip()))


def _without_textless(rows: list[Row], text_index: int, *, block: Block[Table], context: ReadContext) -> list[Row]:
    """Leave out, with a warning, the rows that have no text, and a last row whose text is "Total"."""
    lines = {row.line for row in rows if not row.cells[text_index].strip()}
    if _ends_in_total(block, context):
        lines.add(rows[-1].line)
    if lines:
        message = f"this row has no text, like a row of units or totals, and is no document ({len(lines)} such rows)."
        context.note(block.doc_id(min(lines)), message)
    return [row for row in rows if row.line not in lines]
