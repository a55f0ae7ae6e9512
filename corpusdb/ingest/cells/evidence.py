"""A tally of the cells of columns, by what each could be. The tallies of a file's shards add up to the file's.

Cells come as one frame for any number of columns and files: `column`, `source`, `doc_id` and `cell`.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from corpusdb.formats.common.metadata_values import Column, as_text
from corpusdb.ingest.cells import numbers
from corpusdb.ingest.cells.dates import DATE_LIKE, ISO_DATE, with_dates
from corpusdb.store.metadata import is_spelled, number_of

_DATE_NAME = re.compile(r"(?i)(^|[\W_])(date|datum|dato|fecha|tanggal|дата)($|[\W_])")
_DAY_COUNT = r"^[2-5][0-9]{4}(?:[.,][0-9]+)?$"  # since 1900, as a spreadsheet keeps a date from 1954 to 2064


class Cells(NamedTuple):
    """Those cells of one column of one file that are alike in all that a verdict depends on."""

    n: int
    doc_id: int  # of the first of them
    cell: str  # likewise
    is_missing: bool  # a mark such as n/a
    # As a number.
    point: str | None  # its kind, if the point is the decimal mark; None if it is then no number
    comma: str | None  # the same for the comma
    marks_differ: bool  # whether it is a number with both marks, but not the same number
    is_plain: bool  # whether it is written as a program would write it
    has_digits: bool
    has_comma: bool
    is_bare: bool  # whether it is a whole number, not zero, with no marks
    ends_in_000: bool  # after a mark
    is_day_count: bool
    # As a date.
    day_first: bool  # whether it is a date in that order
    month_first: bool
    orders_differ: bool
    lacks_century: bool
    is_iso: bool

    @property
    def is_number(self) -> bool:
        return bool(self.point or self.comma)

    @property
    def is_date(self) -> bool:
        return self.day_first or self.month_first or self.lacks_century


_TRAITS = Cells._fields[3:]


def is_named_as_date(name: str) -> bool:
    return bool(_DATE_NAME.search(name))


def needs_verdict(name: str, column: Column, *, sources: pl.Series, has_types: bool) -> bool:
    """Whether any of these cells may be other than their kind says. It is a quick test, which most columns fail.

    `sources` has each cell's file.
    """
    if number_of(column.kind):
        if is_named_as_date(name):
            return True
        if has_types or not is_spelled(column.kind):
            return False
        return _has_unclear_points(pl.Series(column.values), sources)
    if not is_spelled(column.kind):
        return False
    cells = pl.Series(column.values)
    is_iso = cells.str.contains(ISO_DATE)
    return not is_iso.all() and (_is_of_interest(cells) & ~is_iso).any()


def _has_unclear_points(plain_numbers: pl.Series, sources: pl.Series) -> bool:
    """Whether some file has points among these numbers, and each of them could mark thousands."""
    could_be_thousands = plain_numbers.str.contains(numbers.POINT_OR_THOUSANDS)
    is_decimal = plain_numbers.str.contains(".", literal=True) & ~could_be_thousands
    return bool(set(sources.filter(could_be_thousands).unique()) - set(sources.filter(is_decimal).unique()))


def _is_of_interest(cells: pl.Series) -> pl.Series:
    """Whether each may be a number, a date or a mark for no value."""
    patterns = (numbers.NUMBER_LIKE, numbers.MISSING_MARK, DATE_LIKE, ISO_DATE)
    return cells.str.contains("|".join(f"(?:{pattern})" for pattern in patterns))


def cells_of(name: str, column: Column, places: pl.DataFrame) -> pl.DataFrame:
    """A column as a frame of cells. `places` has each row's `source` and `doc_id`."""
    return places.with_columns(column=pl.lit(name), cell=pl.Series(as_text(column.values), dtype=pl.String))


def tally(cells: pl.DataFrame, has_types: bool) -> pl.DataFrame:
    """One row per `column`, `source` and set of traits, with the fields of `Cells`."""
    cells = cells.drop_nulls("cell")
    traits = _meanings(cells["cell"], has_types).select("cell", **_traits())
    cells = cells.join(traits, on="cell", how="left", maintain_order="left")
    cells = cells.with_columns(pl.col(pl.Boolean).fill_null(False))
    groups = cells.group_by("column", "source", *_TRAITS)
    return groups.agg(pl.col("doc_id", "cell").first(), n=pl.len()).select("column", "source", *Cells._fields)


def by_column_of_file(tallies: pl.DataFrame) -> Iterator[tuple[str, int, list[Cells]]]:
    """From any number of tallies to each column's name, source and cells, in the order of the file."""
    rows = tallies.sort("column", "source", "doc_id").iter_rows()
    for (column, source), group in itertools.groupby(rows, key=lambda row: row[:2]):
        yield column, source, [Cells(*row[2:]) for row in group]


def respelled(cells: pl.DataFrame, has_types: bool) -> pl.Series:
    """Each cell as a program would write it, by its row's `convention`. One that does not fit stays as it is."""
    meanings = _meanings(cells.filter(pl.col("convention").is_not_null())["cell"], has_types)
    conventions = ["point", "comma", "day_first", "month_first"]
    spellings = meanings.unpivot(conventions, index="cell", variable_name="convention", value_name="spelling")
    cells = cells.join(spellings, on=["cell", "convention"], how="left", maintain_order="left")
    return cells.select(pl.coalesce("spelling", "cell")).to_series()


def _meanings(cells: pl.Series, has_types: bool) -> pl.DataFrame:
    """One row per distinct `cell` of interest, with its spelling by each convention."""
    distinct = cells.filter(_is_of_interest(cells)).unique().to_frame("cell")
    number_like = distinct.filter(pl.col("cell").str.contains(numbers.NUMBER_LIKE))
    return with_dates(distinct).join(numbers.with_numbers(number_like, has_types), on="cell", how="left")


def _traits() -> dict[str, pl.Expr]:
    """Over the columns of `_meanings`."""
    cell = pl.col("cell").str.strip_chars()
    return {
        "is_missing": cell.str.contains(numbers.MISSING_MARK),
        "point": numbers.kind_of(pl.col("point")),
        "comma": numbers.kind_of(pl.col("comma")),
        "marks_differ": pl.col("point") != pl.col("comma"),
        "is_plain": pl.col("point") == pl.col("cell"),
        "has_digits": cell.str.contains("[0-9]"),
        "has_comma": cell.str.contains(",", literal=True),
        "is_bare": cell.str.contains("^[-−]?[1-9][0-9]*$"),
        "ends_in_000": cell.str.contains("[.,]000$"),
        "is_day_count": cell.str.contains(_DAY_COUNT),
        "day_first": pl.col("day_first").is_not_null(),
        "month_first": pl.col("month_first").is_not_null(),
        "orders_differ": pl.col("day_first") != pl.col("month_first"),
        "lacks_century": pl.col("lacks_century"),
        "is_iso": pl.col("cell").str.contains(ISO_DATE),
    }
