"""What one column of one file holds, going by all its cells. What they do not settle stays as it is, with a doubt."""

from collections.abc import Iterable
from typing import NamedTuple

from corpusdb.ingest.cells.evidence import Cells, is_named_as_date
from corpusdb.store.metadata import AS_TEXT, IN_QUOTES, MISSING, TEXT, merged_kind, number_of

_QUOTED_CHARS = 40  # of a value, in a warning
# Each follows the words: "year" is "unknown" here, ...
NO_NUMBER = 'so that column is text. In SQL, use try_cast("{name}" as double).'
QUOTED = 'a number that the file gives as a string, so that column is text. In SQL, use try_cast("{name}" as double).'
_EITHER_MARK = (
    "and no cell shows whether its comma marks decimals or thousands, so that column is text. Save the file with no "
    "separators of thousands, and with decimal points."
)
_POINT_ASSUMED = (
    "and no cell shows whether its point marks decimals or thousands. It is read as a decimal point; if that is wrong, "
    "save the file with no separators of thousands."
)
_BOTH_MARKS = "but other cells use commas and points the other way round, so that column is text. Write them alike."
_DAY_COUNTS = (
    "which looks like a spreadsheet's count of days. It stays a number; save the cells as dates, or in SQL use "
    "date '1899-12-30' + floor(\"{name}\")::integer."
)
_AS_THEY_ARE = "so that column's dates stay as they are. Write them as 2020-03-14."
_EITHER_ORDER = f"and no cell shows whether the day or the month comes first, {_AS_THEY_ARE}"
_BOTH_ORDERS = f"but other cells have the day and the month the other way round, {_AS_THEY_ARE}"
_NO_CENTURY = f"whose year has no century, {_AS_THEY_ARE}"
_NO_DATE = "which is no date, and stays as it is among that column's dates. Mend it, or in SQL use try_cast."


class Doubt(NamedTuple):
    """A cell that the user should look at."""

    reason: str  # one of those above
    doc_id: int
    cell: str

    def warning(self, name: str) -> str:
        """For a column of this name."""
        return f'"{name}" is "{self.cell[:_QUOTED_CHARS]}" here, {self.reason.format(name=name)}'


class Verdict(NamedTuple):
    kind: str  # see store/metadata.py
    convention: str | None = None  # if any cell is to be respelled: point, comma, day_first or month_first
    doubt: Doubt | None = None


def decide(name: str, cells: list[Cells], has_types: bool) -> Verdict:
    """The verdict on a column. In a file that `has_types`, such as JSON, a string of digits may be meant as text."""
    filled = [group for group in cells if not group.is_missing]
    if not filled:
        return Verdict(MISSING)
    numbers = [group for group in filled if group.is_number]
    if _are_half(numbers, filled) and any(group.has_digits for group in numbers):
        return _of_numbers(name, filled, has_types)
    dates = [group for group in filled if group.is_date]
    if _are_half(dates, filled) and not all(group.is_iso for group in dates):
        return _of_dates(dates, others=[group for group in filled if not group.is_date])
    return Verdict(TEXT)


def _of_numbers(name: str, cells: list[Cells], has_types: bool) -> Verdict:
    """On cells that are mostly numbers. They become numbers only if all are, with one decimal mark."""
    if doubt := _first(NO_NUMBER, (group for group in cells if not group.is_number)):
        return Verdict(TEXT, doubt=doubt)
    mark, doubt = _decimal_mark(cells)
    if mark is None:
        return Verdict(TEXT, doubt=doubt)
    number = number_of(merged_kind({getattr(group, mark) for group in cells}))
    if number is None:  # fractions, and integers that are too long to join them
        return Verdict(TEXT)
    is_quoted = has_types and not any(group.has_comma for group in cells)  # 1,5 could not be written without quotes
    kind = number + (IN_QUOTES if is_quoted else AS_TEXT)
    if is_named_as_date(name) and all(group.is_day_count for group in cells):
        doubt = _first(_DAY_COUNTS, cells)
    if mark == "point" and all(group.is_plain for group in cells):
        return Verdict(kind, doubt=doubt)
    return Verdict(kind, mark, doubt)


def _decimal_mark(cells: list[Cells]) -> tuple[str | None, Doubt | None]:
    """The mark that all these numbers have, "point" or "comma", or else None; and any doubt."""
    needs_comma = _first(_BOTH_MARKS, (group for group in cells if not group.point))
    needs_point = _first(_BOTH_MARKS, (group for group in cells if not group.comma))
    if needs_comma and needs_point:
        return None, max(needs_comma, needs_point)
    if needs_comma:
        return "comma", None
    unclear = [group for group in cells if group.marks_differ]
    if needs_point or not unclear:
        return "point", None

    # Every mark has three digits after it. But a format that wrote 12 as 12,000 would not write 950 bare.
    with_comma = [group for group in unclear if group.has_comma]
    has_one_mark = len(with_comma) in (0, len(unclear))
    if has_one_mark and any(group.ends_in_000 for group in unclear) and any(group.is_bare for group in cells):
        return ("point" if with_comma else "comma"), None
    if with_comma:
        return None, _first(_EITHER_MARK, with_comma)
    return "point", _first(_POINT_ASSUMED, unclear)


def _of_dates(dates: list[Cells], others: list[Cells]) -> Verdict:
    """On cells that are mostly dates. The column is text either way, so the `others` can stay among them."""
    if doubt := _first(_NO_CENTURY, (group for group in dates if group.lacks_century)):
        return Verdict(TEXT, doubt=doubt)
    needs_month_first = _first(_BOTH_ORDERS, (group for group in dates if not group.day_first))
    needs_day_first = _first(_BOTH_ORDERS, (group for group in dates if not group.month_first))
    if needs_month_first and needs_day_first:
        return Verdict(TEXT, doubt=max(needs_month_first, needs_day_first))
    unclear = _first(_EITHER_ORDER, (group for group in dates if group.orders_differ))
    if unclear and not needs_month_first and not needs_day_first:
        return Verdict(TEXT, doubt=unclear)
    order = "month_first" if needs_month_first else "day_first"
    return Verdict(TEXT, order, _first(_NO_DATE, others))


def _are_half(some: list[Cells], cells: list[Cells]) -> bool:
    """Whether `some` are at least half of the cells."""
    return 2 * sum(group.n for group in some) >= sum(group.n for group in cells)


def _first(reason: str, cells: Iterable[Cells]) -> Doubt | None:
    """A doubt about the first of these cells, if there are any."""
    return next((Doubt(reason, group.doc_id, group.cell) for group in cells), None)
