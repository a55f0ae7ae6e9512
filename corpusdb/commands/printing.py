"""Results on stdout or in a file: small tables, and streams that the reader may close early."""

import json
import os
import sys
import unicodedata
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any


def output(path: str | None, warehouse: Path | None = None) -> AbstractContextManager[IO[bytes]]:
    """`export.output.output`, imported only when a command writes."""
    from corpusdb.export.output import output

    return output(path, warehouse)


def say(message: str) -> None:
    """Write a line to stderr. That nobody is listening is no reason to stop a job, or to change its exit code."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def show(text: str) -> None:
    """Write a result to stdout."""
    with output(None) as sink:
        sink.write(f"{text}\n".encode(errors="backslashreplace"))


def show_json(value: Any) -> None:
    show(json.dumps(value, indent=2, ensure_ascii=False, default=str))


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def width_of(text: str) -> int:
    """The columns that a text takes in a terminal."""
    return len(text) if text.isascii() else sum(map(_width_of_character, text))


def _width_of_character(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def padding(text: str, width: int) -> str:
    return " " * (width - width_of(text))


def cell(value: Any) -> str:
    """A value as one line of text. A control character is written as Python would, so that it does nothing."""
    if value is None:
        return "NULL"
    if isinstance(value, float) and value % 1:
        return f"{value:.6g}"
    text = str(value)
    if text.isprintable():
        return text
    return "".join(repr(char)[1:-1] if unicodedata.category(char) == "Cc" else char for char in text)


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Aligned columns, numbers to the right. Nothing is cut off."""
    columns = [_column(name, [row[number] for row in rows]) for number, name in enumerate(header)]
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _column(name: str, values: list[Any]) -> list[str]:
    """Its heading, a rule and its cells, all of one width."""
    heading, *cells = map(cell, [name, *values])
    width = max(map(width_of, [heading, *cells]))
    lines = [heading, "-" * width, *cells]
    if all(not isinstance(value, str) or value.endswith("%") or value == "-" for value in values):
        return [padding(text, width) + text for text in lines]
    return [text + padding(text, width) for text in lines]
