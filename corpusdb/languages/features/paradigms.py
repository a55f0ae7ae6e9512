"""A pack's `features.tsv`: tables of forms, as a grammar prints them.

    @ NOUN       Nom|Sing    Gen|Sing    Nom|Plur
    Fem OF ~a    =           ~y ~i       ~y ~e

A form in a cell has the features of the table, the row and the column together. So a noun in -y whose lemma ends in -a
is a feminine genitive singular, or a nominative plural.
"""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from corpusdb.languages.features import notation
from corpusdb.languages.features.notation import WORD_START, Reading
from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, checked_pattern
from corpusdb.tagsets.features import spelled

FILE = "features.tsv"
SCHEMA = pl.Schema(
    {
        "table": pl.Int32,  # of those that have a word, the lowest counts
        "tag": pl.String,
        "form": pl.String,  # an ending, as `notation.ending_of` gives it; THE_LEMMA; or a /pattern/
        "lemma": pl.String,  # an ending
        "features": pl.String,
        "weight": pl.Float64,
    }
)
THE_LEMMA = "="  # a cell for the form that is its own lemma
_WHOLE_WORDS = 0  # the table to which they all belong, so that a word has the readings of every cell that lists it
_MAX_COLUMNS = 30
_HEADING = "@"
_NO_FORM = "_"
_BEFORE_LEMMAS = "OF "


class _Heading(NamedTuple):
    number: int
    tags: list[str]
    columns: list[list[Reading]]


def read_paradigms(pack: Pack) -> pl.DataFrame:
    """One row per tag, form, lemma and reading, as in `SCHEMA`."""
    entries: list[tuple[object, ...]] = []
    heading = None
    for row in pack.rows(FILE, "cell " * _MAX_COLUMNS, optional=_MAX_COLUMNS - 1):
        first, *cells = [field for field in row.fields if field]
        if first.startswith(_HEADING):
            number = heading.number + 1 if heading else _WHOLE_WORDS + 1
            heading = _heading(row, number, first.removeprefix(_HEADING), columns=cells)
        elif heading is None:
            raise row.error("these forms have no heading. Put a line that starts with @ and a tag above them.")
        else:
            entries += _entries(row, heading, first, cells)
    return pl.DataFrame(entries, SCHEMA, orient="row")


def _heading(row: Row, number: int, first: str, columns: list[str]) -> _Heading:
    """A heading that names no column has one."""
    tags, rest = notation.split_tags(row, first)
    shared = notation.readings_in(row, rest)
    readings = [notation.combined(shared, notation.readings_in(row, column)) for column in columns or [""]]
    return _Heading(number, tags, readings)


def _entries(row: Row, heading: _Heading, first: str, cells: list[str]) -> Iterator[tuple[object, ...]]:
    """Those of one row of a table."""
    if len(cells) != len(heading.columns):
        raise row.error(f"{len(cells)} cells under {len(heading.columns)} columns. Write {_NO_FORM} in an empty one.")
    features, _, lemmas = first.partition(_BEFORE_LEMMAS)
    of_row = notation.readings_in(row, features.strip())
    lemma_endings = [notation.ending_of(item) for item, _ in notation.weighted_items(row, lemmas)] or [""]
    for column, cell in zip(heading.columns, cells, strict=True):
        readings = [(spelled(reading.features), reading.weight) for reading in notation.combined(column, of_row)]
        for form, form_weight in _forms_in(row, cell):
            table = _WHOLE_WORDS if form.startswith(WORD_START) else heading.number
            for tag in heading.tags:
                for lemma in lemma_endings:
                    yield from ((table, tag, form, lemma, bundle, form_weight * weight) for bundle, weight in readings)


def _forms_in(row: Row, cell: str) -> list[tuple[str, float]]:
    forms = []
    for item, weight in notation.weighted_items(row, cell):
        if notation.is_pattern(item):
            checked_pattern(row, item)
            forms.append((item, weight))
        elif item == THE_LEMMA:
            forms.append((item, weight))
        elif item != _NO_FORM:
            forms.append((notation.ending_of(item), weight))
    return forms
