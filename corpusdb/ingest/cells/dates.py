"""What a cell would mean as a date, with the day first and with the month first."""

import datetime
import re
from typing import NamedTuple

import polars as pl

from corpusdb.ingest.cells.calendar_words import MONTH_NUMBERS, WEEKDAYS

# These patterns serve both Python and Polars. `first` and `second` are the day and the month, in an unknown order.
_LETTER = "a-zß-žа-я"
_YEAR = "(?P<year>1[0-9]{3}|20[0-9]{2})"
_ANY_YEAR = "(?P<year>1[0-9]{3}|20[0-9]{2}|[0-9]{2})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er|º|°|\.)?"
_MONTH_NAME = rf"(?P<month>[{_LETTER}]{{3,}})\.?"
_WEEKDAY = rf"(?:(?P<weekday>[{_LETTER}-]{{3,}})\.?,? (?:den )?)?"
_SHAPES = [
    *(f"{_YEAR}{mark}(?P<month>[0-9]{{1,2}}){mark}(?P<day>[0-9]{{1,2}})" for mark in "-/"),
    rf"{_YEAR}\. ?(?P<month>[0-9]{{2}})\. ?(?P<day>[0-9]{{2}})\.?",  # but 2020.3.1 is a version
    f"(?P<first>[0-9]{{1,2}})/(?P<second>[0-9]{{1,2}})/{_ANY_YEAR}",
    *(rf"(?P<first>[0-9]{{1,2}}){mark}(?P<second>[0-9]{{1,2}}){mark}{_YEAR}\.?" for mark in ("-", r"\. ?")),
    "(?P<first>[0-9]{2})[-.](?P<second>[0-9]{2})[-.](?P<year>[0-9]{2})",  # but 1.2.10 is a version
    rf"{_WEEKDAY}{_DAY}[-/ ]?(?:of |de )?{_MONTH_NAME},?[-/ ]?(?:del? )?{_ANY_YEAR}(?: ?(?:г|года|r|roku)\.?)?",
    f"{_WEEKDAY}{_MONTH_NAME}[-/ ]{_DAY}(?:, ?|[-/ ]){_ANY_YEAR}",
    f"{_YEAR}[-/ ]{_MONTH_NAME}[-/ ]{_DAY}",
]
_TIME = (
    r"(?:t|,? (?:at |um |à )?)(?P<hour>[01]?[0-9]|2[0-3]):(?P<minute>[0-5][0-9])(?P<seconds>:[0-5][0-9](?:\.[0-9]+)?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?P<zone>z|utc|gmt|[+-][0-9]{2}:?[0-9]{2}))?"
)
_COMPILED_SHAPES = [re.compile(shape) for shape in _SHAPES]

ISO_DATE = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}(?:$|T[0-9]| [0-9]{2}:[0-9:.]+(?:$|Z| ?[+-]| UTC))"  # it stays as it is
_ANY_SHAPE = re.sub(r"\?P<\w+>", "?:", f"(?:{'|'.join(_SHAPES)})(?:{_TIME})?")
DATE_LIKE = r"(?i)^\s*" + _ANY_SHAPE.replace(" ", r"\s") + r"\s*$"  # all that may prove a date, and more


class _Day(NamedTuple):
    """What a date with no time would mean, in ISO spelling."""

    day_first: str | None = None
    month_first: str | None = None
    lacks_century: bool = False  # if so, it is a date, but has neither meaning


_DAY_SCHEMA = {"day_first": pl.String, "month_first": pl.String, "lacks_century": pl.Boolean}


def with_dates(cells: pl.DataFrame) -> pl.DataFrame:
    """Add `day_first` and `month_first`: each `cell` in ISO spelling if that is its order, or else null.

    The two are alike where the order is not in question. A date with a two-digit year has neither, and `lacks_century`.
    """
    cell = pl.col("cell")
    is_iso = cell.str.contains(ISO_DATE)
    to_read = pl.when(cell.str.contains(DATE_LIKE) & ~is_iso).then(cell)
    text = to_read.str.strip_chars().str.to_lowercase().str.replace_all(r"\s", " ")
    cells = cells.with_columns(text=text)
    cells = cells.with_columns(
        day=pl.col("text").str.replace(f"{_TIME}$", ""), time=pl.col("text").str.extract_groups(f"{_TIME}$")
    )
    days = cells["day"].drop_nulls().unique()  # far fewer than the cells, where those have times
    meanings = pl.DataFrame([_read_day(day) for day in days], _DAY_SCHEMA, orient="row").with_columns(day=days)
    cells = cells.join(meanings, on="day", how="left", maintain_order="left")
    cells = cells.with_columns(pl.col("lacks_century").fill_null(False), time=_iso_time(pl.col("time")))
    in_full = {
        order: pl.when(is_iso).then(cell).otherwise(pl.col(order) + pl.col("time"))
        for order in ("day_first", "month_first")
    }
    return cells.with_columns(**in_full).drop("text", "day", "time")


def _read_day(text: str) -> _Day:
    for shape in _COMPILED_SHAPES:
        if found := shape.fullmatch(text):
            return _meanings(found.groupdict())
    return _Day()


def _meanings(parts: dict[str, str]) -> _Day:
    if parts.get("weekday") and parts["weekday"] not in WEEKDAYS:  # such as "before"
        return _Day()
    year = parts["year"]
    if "first" in parts:
        day_first = _iso_day(year, month=parts["second"], day=parts["first"])
        month_first = _iso_day(year, month=parts["first"], day=parts["second"])
    else:
        day_first = month_first = _iso_day(year, month=parts["month"], day=parts["day"])
    if len(year) == 2:
        return _Day(lacks_century=bool(day_first or month_first))
    return _Day(day_first, month_first)


def _iso_day(year: str, month: str, day: str) -> str | None:
    """None if there is no such day. A year of two digits is tried in this century."""
    try:
        return datetime.date(int(f"20{year}"[-4:]), MONTH_NUMBERS.get(month) or int(month), int(day)).isoformat()
    except ValueError:
        return None


def _iso_time(time: pl.Expr) -> pl.Expr:
    """From the groups of `_TIME` to what follows an ISO date, on a clock of 24 hours; nothing if there is no time."""
    part = time.struct.field
    hour = part("hour").cast(pl.Int32)
    is_after_noon = part("half") == "p"
    is_after_midnight = (part("half") == "a") & (hour == 12)
    hour = pl.when(is_after_noon).then(hour % 12 + 12).when(is_after_midnight).then(0).otherwise(hour)
    zone = part("zone").str.replace("z|utc|gmt", "+00:00").str.replace("([0-9]{2}):?([0-9]{2})", "${1}:${2}")
    seconds_for_zone = pl.when(zone.is_not_null()).then(pl.lit(":00"))  # SQL takes no zone without them
    seconds = pl.coalesce(part("seconds"), seconds_for_zone)
    clock = pl.format(" {}:{}", hour.cast(pl.String).str.zfill(2), part("minute"))
    return pl.concat_str(clock, seconds, zone, ignore_nulls=True)
