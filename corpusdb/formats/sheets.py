"""The table of --metadata, which describes documents: CSV, TSV or XLSX, perhaps with a title above its header."""

import csv
import datetime
import io
import zipfile
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.extracted import read_whole
from corpusdb.formats.common.metadata_values import (
    Column,
    column_of_array,
    column_of_cells,
    column_of_values,
    types_among,
)
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input
from corpusdb.inputs.zips import ZIP_MAGIC

MAX_BYTES = 1 << 30  # unpacked
HEADER_ROWS = 20  # within which the header must come
_MIN_HEADER_WIDTH = 0.75  # as a share of the fullest of those rows; a title has fewer cells
_DELIMITER_CHARS = 20_000  # of the file's start, from which the delimiter is guessed


class SheetContent(NamedTuple):
    lines: list[int]  # of each row below the header
    columns: dict[str, list[Any]]  # by name, the cells of each column that has any; an empty cell is None


class _Row(NamedTuple):
    line: int
    cells: list[Any]

    @property
    def filled(self) -> int:
        return sum(cell is not None for cell in self.cells)

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else None


def read_sheet(path: str, likely: tuple[str, ...]) -> SheetContent:
    """Read a table's cells as they are; `typed` gives them types. `likely` has the encodings to prefer in a guess."""
    file = Input(path, path)
    data = read_whole(file, file.raw_pieces(), MAX_BYTES)
    rows = _workbook_rows(path, data) if data.startswith(ZIP_MAGIC) else _delimited_rows(file, likely)
    rows = [_Row(row.line, [_stripped(cell) for cell in row.cells]) for row in rows]
    header, *rows = _from_header_on(path, [row for row in rows if row.filled])
    names = _column_names(path, header)
    for row in rows:
        if any(cell is not None for cell in row.cells[len(names) :]):
            raise InputError(path, row.line, "more cells than the header has. Quote a cell that holds a delimiter.")
    columns = {name: [row.cell(index) for row in rows] for index, name in enumerate(names)}
    filled_columns = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
    return SheetContent([row.line for row in rows], filled_columns)


def typed_column(cells: list[Any]) -> Column:
    """A sheet's column in the type that all its cells fit: dates, times, booleans, numbers, or else text."""
    types = types_among(cells)
    if types == {str}:
        return _typed_strings(pl.Series(cells, dtype=pl.String))
    if types == {datetime.datetime}:
        all_at_midnight = all(cell is None or cell.time() == datetime.time() for cell in cells)
        return column_of_array(pa.array(cells).cast(pa.date32() if all_at_midnight else pa.timestamp("us")))
    return column_of_values(cells)


def _typed_strings(cells: pl.Series) -> Column:
    if cells.str.contains(r"^\d{4}-\d\d-\d\d$").all():
        dates = cells.str.to_date("%Y-%m-%d", strict=False)
        if dates.count() == cells.count():
            return column_of_array(dates.to_arrow())
    if cells.str.contains(r"(?i)^(true|false)$").all():
        return column_of_array((cells.str.to_lowercase() == "true").to_arrow())
    if cells.str.contains(r"^-?[0-9]+(,[0-9]{1,2})?$").all():  # decimal commas
        return column_of_cells(cells.str.replace(",", "."))
    return column_of_cells(cells.str.replace(r"^(-?[0-9]+)\.0+$", "$1"))  # 2019.0 is a whole number


def _stripped(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    return cell


def _from_header_on(path: str, rows: list[_Row]) -> list[_Row]:
    """Without any title or notes. The header is the first row that is nearly as full as any near it."""
    widths = [row.filled for row in rows[:HEADER_ROWS]]
    if len(rows) < 2 or max(widths) < 2:
        raise InputError(path, None, "needs a header, a column of ids or file names, another column, and some rows.")
    min_width = max(2, _MIN_HEADER_WIDTH * max(widths))
    header_index = next(index for index, width in enumerate(widths) if width >= min_width)
    return rows[header_index:]


def _column_names(path: str, header: _Row) -> list[str]:
    names = [str(cell or "").replace("\0", "") for cell in header.cells]
    for name, count in Counter(name.lower() for name in names if name).items():
        if count > 1:
            raise InputError(path, header.line, f'two columns are named "{name}". Rename one.')
    return [name or f"column{number}" for number, name in enumerate(names, 1)]


def _delimited_rows(file: Input, likely: tuple[str, ...]) -> list[_Row]:
    encoding = sniff(file, {"format": "text"}, likely=likely).encoding
    text = "".join(replace(file, encoding=encoding).decoded()).removeprefix("\ufeff")
    first_lines = text[:_DELIMITER_CHARS].splitlines()[:HEADER_ROWS]
    delimiter = max("\t;,|", key=lambda candidate: sum(candidate in line for line in first_lines))
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t")
    try:
        return [_Row(reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        raise InputError(file.name, reader.line_num, f'{error}. Write a quote inside a cell as "".') from None


def _workbook_rows(path: str, data: bytes) -> list[_Row]:
    """The rows of an XLSX file's first sheet that has any."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(info.file_size for info in archive.infolist()) > MAX_BYTES:
                raise ValueError("it expands to over 1 GB")
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly
            numbered = enumerate(sheet.iter_rows(values_only=True), 1)
            rows = [_Row(line, list(cells)) for line, cells in numbered if any(cells)]
            if rows:
                return rows
    except Exception as error:  # openpyxl lets the errors of its parsers through
        reason = f"not an XLSX file that can be read ({error}). Save it again, or as CSV."
        raise InputError(path, None, reason) from None
    return []
