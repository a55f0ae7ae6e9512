"""A table that describes documents: CSV, TSV or XLSX, perhaps with a title above its header."""

import csv
import datetime
import io
import zipfile
from collections import Counter
from typing import Any

import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.columns import Column, column_from, column_of, column_of_cells
from corpusdb.formats.common.extracted import whole
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input

MAX_BYTES = 1 << 30  # unpacked
HEADER_ROWS = 20
Rows = list[tuple[int, list[Any]]]  # each with its line


def read_sheet(path: str, likely: tuple[str, ...]) -> tuple[list[int], dict[str, list[Any]]]:
    """Each row's line, and the cells of each named column."""
    file = Input(path, path)
    data = whole(file, file.raw_pieces(), MAX_BYTES)
    rows = _workbook(path, data) if data.startswith(b"PK\x03\x04") else _delimited(file, likely)
    rows = [(line, [c.strip() or None if isinstance(c, str) else c for c in cells]) for line, cells in rows]
    rows = [(line, cells) for line, cells in rows if any(cell is not None for cell in cells)]
    filled = [sum(cell is not None for cell in cells) for _, cells in rows[:HEADER_ROWS]]
    if len(rows) < 2 or max(filled) < 2:
        raise InputError(path, None, "needs a header, a column of ids or file names, another column, and some rows.")
    first = next(number for number, count in enumerate(filled) if count >= max(2, 0.75 * max(filled)))
    (line, header), rows = rows[first], rows[first + 1 :]
    names = [str(name or "").replace("\0", "") for name in header]
    if repeated := [name for name, count in Counter(filter(None, map(str.lower, names))).items() if count > 1]:
        raise InputError(path, line, f'two columns are named "{repeated[0]}". Rename one.')
    for line, cells in rows:
        if any(cell is not None for cell in cells[len(names) :]):
            raise InputError(path, line, "more cells than the header has. Quote a cell that holds a delimiter.")
    columns = {
        name or f"column{n + 1}": [(cells[n:] or [None])[0] for _, cells in rows] for n, name in enumerate(names)
    }
    return [line for line, _ in rows], {name: c for name, c in columns.items() if any(x is not None for x in c)}


def _delimited(file: Input, likely: tuple[str, ...]) -> Rows:
    encoding = sniff(file, {"format": "text"}, likely=likely).encoding
    text = "".join(Input(file.path, file.name, encoding=encoding).decoded()).removeprefix("\ufeff")
    start = text[:20_000].splitlines()[:HEADER_ROWS]
    delimiter = max("\t;,|", key=lambda mark: sum(mark in line for line in start))
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, strict=True, skipinitialspace=delimiter != "\t"
    )
    try:
        return [(reader.line_num, list(cells)) for cells in reader]
    except csv.Error as error:
        raise InputError(file.name, reader.line_num, f'{error}. Write a quote inside a cell as "".') from None


def _workbook(path: str, data: bytes) -> Rows:
    """Its first sheet that has any cells."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(info.file_size for info in archive.infolist()) > MAX_BYTES:
                raise ValueError("it expands to over 1 GB")
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            if rows := [(n, list(row)) for n, row in enumerate(sheet.iter_rows(values_only=True), 1) if any(row)]:
                return rows
    except Exception as error:  # openpyxl lets the errors of its parsers through
        raise InputError(
            path, None, f"not an XLSX file that can be read ({error}). Save it again, or as CSV."
        ) from None
    return []


def typed(cells: list[Any]) -> Column:
    kinds = set(map(type, cells)) - {type(None)}
    if kinds == {datetime.datetime}:
        is_day = all(cell is None or cell.time() == datetime.time() for cell in cells)
        return column_from(pa.array(cells).cast(pa.date32() if is_day else pa.timestamp("us")))
    if kinds != {str}:
        return column_of(cells)
    texts = pl.Series(cells, dtype=pl.String)
    days = texts.str.to_date("%Y-%m-%d", strict=False) if texts.str.contains(r"^\d{4}-\d\d-\d\d$").all() else None
    if days is not None and days.count() == texts.count():
        return column_from(days.to_arrow())
    if texts.str.contains(r"(?i)^(true|false)$").all():
        return column_from((texts.str.to_lowercase() == "true").to_arrow())
    is_european = texts.str.contains(r"^-?[0-9]+(,[0-9]{1,2})?$").all()
    return column_of_cells(texts.str.replace(",", ".") if is_european else texts.str.replace(r"^(-?[0-9]+)\.0+$", "$1"))
