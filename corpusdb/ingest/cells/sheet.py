"""Giving a column of the --metadata table its type. Unlike a document's own columns, it may be of dates or booleans."""

import datetime
from typing import Any

import polars as pl
import pyarrow as pa

from corpusdb.formats.common.metadata_values import Column, column_of_array, column_of_values, in_nfc, types_among
from corpusdb.ingest.cells import evidence
from corpusdb.ingest.cells.numbers import MISSING_MARK
from corpusdb.ingest.cells.verdicts import Doubt, decide
from corpusdb.store.metadata import AS_TEXT, IN_QUOTES, TEXT, is_spelled, number_of


def typed_column(name: str, values: list[Any]) -> tuple[Column, Doubt | None]:
    """The column in the type that all its cells fit, and any doubt, whose `doc_id` is the index of a cell."""
    column = _as_read(values)
    if column.is_empty or not (is_spelled(column.kind) or number_of(column.kind)):
        return column, None
    has_types = float in types_among(values)
    places = pl.DataFrame({"doc_id": range(len(values))}).with_columns(source=0)
    cells = evidence.cells_of(name, column, places)
    [(_, _, tallied)] = evidence.by_column_of_file(evidence.tally(cells, has_types))
    verdict = decide(name, tallied, has_types)
    if not is_spelled(column.kind):
        return column, verdict.doubt
    texts = cells["cell"]
    if verdict.convention:
        texts = evidence.respelled(cells.with_columns(convention=pl.lit(verdict.convention)), has_types)
    if verdict.kind == TEXT and (typed := _dates_or_booleans(texts)):
        return typed, verdict.doubt
    kind = verdict.kind.replace(IN_QUOTES, AS_TEXT)  # a spreadsheet's user does not choose a cell's type
    return Column(in_nfc(texts.to_arrow().cast(pa.string())), kind), verdict.doubt


def _as_read(values: list[Any]) -> Column:
    """A workbook has no dates, only times. They are dates if all are at midnight."""
    times = [value for value in values if type(value) is datetime.datetime]
    if times and all(time.time() == datetime.time() for time in times):
        values = [value.date() if type(value) is datetime.datetime else value for value in values]
    if types_among(values) in ({datetime.datetime}, {datetime.date}):
        return column_of_array(pa.array(values))
    return column_of_values(values)


def _dates_or_booleans(texts: pl.Series) -> Column | None:
    """The column as one of those types, if every cell fits that is not a mark for no value."""
    texts = texts.set(texts.str.contains(MISSING_MARK).fill_null(False), None)
    if texts.str.contains(r"^\d{4}-\d\d-\d\d$").all():
        dates = texts.str.to_date("%Y-%m-%d", strict=False)
        if dates.count() == texts.count():
            return column_of_array(dates.to_arrow())
    if texts.str.contains(r"(?i)^(true|false)$").all():
        return column_of_array((texts.str.to_lowercase() == "true").to_arrow())
    return None
