"""The table of --metadata, which describes documents: CSV, TSV or XLSX, perhaps with a title above its header."""

import csv
import io
import itertools
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from corpusdb.errors import InputError
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input
from corpusdb.inputs.zips import ZIP_MAGIC

MAX_BYTES = 1 << 30  # unpacked
MAX_UNNAMED_COLUMNS = 100  # to the right of a workbook's header
HEADER_ROWS = 20  # within which the header must come
_MIN_HEADER_WIDTH = 0.75  # as a share of the fullest of those rows; a title has fewer cells
_MAX_GAP = 20  # of empty columns; a cell beyond a wider one is a stray, and no sign of a header
_DELIMITER_CHARS = 20_000  # of the file's start, from which the delimiter is guessed


class SheetContent(NamedTuple):
    lines: list[int]  # of each row below the header
    columns: dict[str, list[Any]]  # by name, the cells of each column that has any; an empty cell is None


class _Row(NamedTuple):
    line: int
    cells: dict[int, Any]  # those that are filled, by column from 1; a workbook's row may have thousands of gaps
    end: int  # the last column that the file gives it, filled or not

    @property
    def width(self) -> int:
        """How many cells it has filled, without any strays far to the right."""
        for count, (left, right) in enumerate(itertools.pairwise(sorted(self.cells)), 1):
            if right - left > _MAX_GAP:
                return count
        return len(self.cells)


def read_sheet(path: str, likely: tuple[str, ...]) -> SheetContent:
    """Read a table's cells as they are. `likely` has the encodings to prefer in a guess."""
    file = Input(path, path)
    is_workbook = next(file.raw_pieces(), b"").startswith(ZIP_MAGIC)
    rows = _workbook_rows(file) if is_workbook else _delimited_rows(file, likely)
    header, *rows = _from_header_on(path, rows)
    _check_widths(path, header, rows, is_workbook=is_workbook)
    _check_names(path, header)
    filled = sorted({number for row in rows for number in row.cells})
    columns = {
        _name_of(header, number) or f"column{number}": [row.cells.get(number) for row in rows] for number in filled
    }
    return SheetContent([row.line for row in rows], columns)


def _filled_rows(lines: Iterable[tuple[int, dict[int, Any]]]) -> list[_Row]:
    """From each line's number and cells. A row of zeros is filled, and one of spaces is not."""
    rows = []
    for line, cells in lines:
        stripped = {number: _stripped(cell) for number, cell in cells.items()}
        if filled := {number: cell for number, cell in stripped.items() if cell is not None}:
            rows.append(_Row(line, filled, end=max(cells)))
    return rows


def _stripped(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip() or None
    return cell


def _from_header_on(path: str, rows: list[_Row]) -> list[_Row]:
    """Without any title or notes. The header is the first row that is nearly as full as any near it."""
    widths = [row.width for row in rows[:HEADER_ROWS]]
    if len(rows) < 2 or max(widths) < 2:
        raise InputError(path, None, "needs a header, a column of ids or file names, another column, and some rows.")
    min_width = max(2, _MIN_HEADER_WIDTH * max(widths))
    header_index = next(index for index, width in enumerate(widths) if width >= min_width)
    return rows[header_index:]


def _check_widths(path: str, header: _Row, rows: list[_Row], *, is_workbook: bool) -> None:
    """In a workbook, a cell beyond the header's end is a note. In CSV, it shows that the row's cells have slipped."""
    unnamed: set[int] = set()
    for row in rows:
        unnamed.update(number for number in row.cells if number > header.end)
        if unnamed and not is_workbook:
            raise InputError(path, row.line, "more cells than the header has. Quote a cell that holds a delimiter.")
        if len(unnamed) > MAX_UNNAMED_COLUMNS:
            raise InputError(path, row.line, f"over {MAX_UNNAMED_COLUMNS} columns have no name. Name or remove them.")


def _check_names(path: str, header: _Row) -> None:
    for name, count in Counter(_name_of(header, number).lower() for number in header.cells).items():
        if name and count > 1:
            raise InputError(path, header.line, f'two columns are named "{name}". Rename one.')


def _name_of(header: _Row, number: int) -> str:
    return str(header.cells.get(number, "")).replace("\0", "")


def _check_size(file: Input, sizes: Iterable[int]) -> None:
    """`sizes` are those of the file's unpacked parts."""
    if any(total > MAX_BYTES for total in itertools.accumulate(sizes)):
        raise InputError(file.name, None, "holds over 1 GB unpacked, the most for --metadata. Remove some columns.")


def _delimited_rows(file: Input, likely: tuple[str, ...]) -> list[_Row]:
    _check_size(file, map(len, file.raw_pieces()))
    encoding = sniff(file, {"format": "text"}, likely=likely).encoding
    text = "".join(replace(file, encoding=encoding).decoded()).removeprefix("\ufeff")
    first_lines = text[:_DELIMITER_CHARS].splitlines()[:HEADER_ROWS]
    delimiter = max("\t;,|", key=lambda candidate: sum(candidate in line for line in first_lines))
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t")
    try:
        return _filled_rows((reader.line_num, dict(enumerate(cells, 1))) for cells in reader)
    except csv.Error as error:
        raise InputError(file.name, reader.line_num, f'{error}. Write a quote inside a cell as "".') from None


def _workbook_rows(file: Input) -> list[_Row]:
    """The rows of an XLSX file's first visible sheet that has any."""
    import openpyxl

    with file.seekable() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                _check_size(file, (info.file_size for info in archive.infolist()))
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            for sheet in workbook.worksheets:
                if sheet.sheet_state == "visible" and (rows := _filled_rows(_stored_cells(sheet))):
                    return rows
        except InputError:
            raise
        except Exception as error:  # openpyxl lets the errors of its parsers through
            reason = f"not an XLSX file that can be read ({error}). Save it again, or as CSV."
            raise InputError(file.name, None, reason) from None
    return []


def _stored_cells(sheet: Any) -> Iterator[tuple[int, dict[int, Any]]]:
    """Each row's number and cells. This asks openpyxl's own parser, since its public ways fill in every gap."""
    from openpyxl.worksheet._reader import WorkSheetParser

    workbook = sheet.parent
    with sheet._get_source() as source:
        parser = WorkSheetParser(
            source,
            sheet._shared_strings,
            data_only=True,
            epoch=workbook.epoch,
            date_formats=workbook._date_formats,
            timedelta_formats=workbook._timedelta_formats,
        )
        for line, cells in parser.parse():
            yield line, {cell["column"]: cell["value"] for cell in cells}
