"""A query as a tree, and the error that points into its text.

`[tag="ADJ"]+ "dog"` is Series([Repeat(Atom("tag", "ADJ"), least=1, most=None), Atom("word", "dog")]).
"""

import difflib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from corpusdb.errors import UsageError
from corpusdb.text.spelling import Letters

ANY_FEATURE = ""  # any of them, with its name: Tense=Past
_SHOWN_CHARACTERS = 70  # on either side of a mistake
_MIN_SIMILARITY = 0.4  # of a name that is offered
_MAX_LISTED_NAMES = 60


@dataclass(frozen=True)
class Atom:
    """A test of one token: an attribute's whole value matches a regular expression."""

    attribute: str
    pattern: str
    flags: str = ""  # c ignores case, and d diacritics
    at: int = 0  # where the pattern stands in the query
    # With this, the value is a set of features, and a part of it must match: one feature's value, or ANY_FEATURE.
    feature: str | None = None
    letters: Letters = ()  # those that the corpus's language spells in two ways


@dataclass(frozen=True)
class Logic:
    """A test of one token that is made of other tests."""

    operator: Literal["&", "|", "!"]
    parts: tuple["Test", ...] = ()


@dataclass(frozen=True)
class Edge:
    """The start or the end of a sentence."""

    is_start: bool


@dataclass(frozen=True)
class Series:
    """Patterns one after another."""

    parts: tuple["Pattern", ...]


@dataclass(frozen=True)
class Choice:
    """Any one of some patterns."""

    parts: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    """A pattern several times."""

    part: "Pattern"
    least: int
    most: int | None  # None for no limit


Test = Atom | Logic
Pattern = Test | Edge | Series | Choice | Repeat
ANY_TOKEN = Logic("&")  # all of no tests


def atoms_of(test: Test) -> Iterator[Atom]:
    """The atoms in a test, from left to right."""
    if isinstance(test, Atom):
        yield test
    else:
        for part in test.parts:
            yield from atoms_of(part)


def in_language(pattern: Pattern, letters: Letters) -> Pattern:
    """The same pattern, with atoms that know the letters."""
    match pattern:
        case Atom():
            return replace(pattern, letters=letters)
        case Repeat():
            return replace(pattern, part=in_language(pattern.part, letters))
        case Edge():
            return pattern
    parts: tuple[Any, ...] = tuple(in_language(part, letters) for part in pattern.parts)
    return replace(pattern, parts=parts)


def query_error(query: str, at: int, reason: str) -> UsageError:
    """The error for a mistake at an index of the query. It shows that part of the query, with a caret under it."""
    first = max(0, at - _SHOWN_CHARACTERS)
    shown = query[first : at + _SHOWN_CHARACTERS]
    line = "".join(character if character.isprintable() else " " for character in shown)
    caret = " " * (at - first) + "^"
    return UsageError(f"column {at + 1} of the query: {reason}\n  {line}\n  {caret}")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The advice for an unknown name: the closest known one, and a list to choose from."""
    by_lower_case = {other.lower(): other for other in known}
    names = list(by_lower_case.values())
    listed = names[:_MAX_LISTED_NAMES]
    if len(names) > len(listed):
        listed.append("…")
    advice = f"Choose from: {' '.join(listed)}"
    closest = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=_MIN_SIMILARITY)
    if closest:
        return f'Did you mean "{by_lower_case[closest[0]]}"? {advice}'
    return advice
