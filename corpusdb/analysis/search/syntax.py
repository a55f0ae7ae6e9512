"""A query as a tree, and the error that points into its text."""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from corpusdb.errors import UsageError

ATTRIBUTES = {"word": "word", "form": "word", "lemma": "lemma", "tag": "tag", "pos": "tag"}
_SHOWN = 70  # characters on either side of a mistake


@dataclass(frozen=True)
class Atom:
    """An attribute's whole value matches a regular expression."""

    attribute: str
    pattern: str
    flags: str = ""  # c ignores case, and d diacritics
    at: int = 0  # where the pattern stands in the query


@dataclass(frozen=True)
class Logic:
    operator: str  # &, | or !; & with no parts is any token
    parts: tuple["Test", ...] = ()


@dataclass(frozen=True)
class Edge:
    is_start: bool


@dataclass(frozen=True)
class Series:
    parts: tuple["Pattern", ...]
    is_choice: bool = False


@dataclass(frozen=True)
class Repeat:
    part: "Pattern"
    least: int
    most: int | None


Test = Atom | Logic
Pattern = Test | Edge | Series | Repeat


def atoms_of(test: Test) -> Iterator[Atom]:
    if isinstance(test, Atom):
        yield test
    else:
        for part in test.parts:
            yield from atoms_of(part)


def mistake(query: str, at: int, reason: str) -> UsageError:
    line = "".join(character if character.isprintable() else " " for character in query)
    first = max(0, at - _SHOWN)
    return UsageError(f"column {at + 1} of the query: {reason}\n  {line[first : at + _SHOWN]}\n  {' ' * (at - first)}^")


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest name, and lists them if they are few."""
    names = {other.lower(): other for other in known}
    close = difflib.get_close_matches(name.lower(), names, 1, 0.4)
    offer = f'Did you mean "{names[close[0]]}"? ' if close else ""
    return offer + f"Choose from: {' '.join(list(names.values())[:60])}{' …' * (len(names) > 60)}"
