"""The lines of a pack's TSV files, and the kinds of field that several files share."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.errors import InputError
from corpusdb.text.smallfiles import read_lines
from corpusdb.text.spelling import normalise


@dataclass(frozen=True)
class Row:
    """One line of a pack's file. It knows where it stands, so that a mistake in it can be named."""

    path: Path
    line: int
    fields: list[str]

    def error(self, reason: str) -> InputError:
        return InputError(self.path, self.line, reason)


def read_rows(path: Path, columns: list[str], optional: int) -> Iterator[Row]:
    """A file's lines, but for blank ones and comments. The last `optional` columns are "" where they are left out."""
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.startswith("#"):
            continue
        fields = [field.strip() for field in line.rstrip().split("\t")]
        missing = len(columns) - len(fields)
        if not 0 <= missing <= optional:
            reason = f"found {len(fields)} fields, expected {', '.join(columns)}. Put one tab between fields."
            raise InputError(path, number, reason)
        yield Row(path, number, fields + [""] * missing)


def checked_pattern(row: Row, text: str) -> str:
    """The regular expression that `text` writes between slashes."""
    pattern = text[1:-1]
    if not re.fullmatch(r"/.+/", text) or not _compiles(pattern):
        raise row.error(f"{text} is not a regular expression between slashes. Write it like /(ed|ing)$/.")
    return pattern


def _compiles(pattern: str) -> bool:
    """Whether Polars takes a pattern. Its syntax is Rust's, so Python's `re` cannot tell."""
    try:
        pl.Series([""]).str.contains(pattern)
    except pl.exceptions.PolarsError:
        return False
    return True


def positive_number(row: Row, text: str) -> float:
    if not re.fullmatch(r"\d+(\.\d+)?", text) or float(text) == 0:
        raise row.error(f'"{text}" is not a number above 0. Write it like 20 or 0.05.')
    return float(text)


def words_in(text: str) -> list[str]:
    """A field's words in the spelling under which they are tagged: normalised, and in lower case."""
    words = text.lower().split()
    if text.isascii() and "&" not in text:  # nothing to normalise, and a pack has thousands of lines
        return words
    return normalise(pl.Series(words, dtype=pl.String)).to_list()


def first_state(readings: str) -> str:
    """The state that leads some readings: NN for `NN:2 VB`."""
    first, *_ = readings.split()
    state, _colon, _weight = first.partition(":")
    return state
