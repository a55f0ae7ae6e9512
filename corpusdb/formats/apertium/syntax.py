"""The syntax of the Apertium stream.

    [<p>]^cats/cat<n><pl>$ ^run/run<vblex><inf>/run<n><sg>$^./.<sent>$

A *unit* runs from ^ to $, and holds a word's surface form and an analyser's readings of it. All that lies between two
units is a *blank*. It may hold *superblanks* in square brackets, within which ^ means nothing. A backslash escapes any
character.
"""

import re

BLANK = r"(?:[^\^\\\[]|\\.|\[(?:[^\]\\]|\\.)*\])*"
UNIT = r"\^(?:[^$\^\\]|\\.)+\$"
SENTENCE_END = "<sent>"  # the symbol of a full stop
NULL_FLUSH = b"\0"  # asks each program of a pipeline to answer now

# Python's engine needs possessive repeats to take a long blank in little memory. Polars' has none, and needs none.
_POSSESSIVE_BLANK = BLANK.replace("*", "*+")
_BLANK = re.compile(_POSSESSIVE_BLANK.encode(), re.DOTALL)
_WELL_FORMED = re.compile(f"{_POSSESSIVE_BLANK}(?:{UNIT}{_POSSESSIVE_BLANK})*+".encode(), re.DOTALL)
# A unit that prose would not hold by chance: it ends in a <symbol>, or is an unknown word, which has a star.
_TELLING_UNIT = r"\^(?:[^$\^\\\n]|\\.)*?(?:<[\w@:-]+>(?:#[^$\^\n]*)?|(?:/|(?<=\^))\*[^$\^\n]+)\$"
# White space and superblanks, then perhaps the start of another superblank, or of a unit.
_ONLY_BLANKS = re.compile(rb"(?s)(?:\s|\[(?:[^\]\\]++|\\.)*+\])*+(?:\[(?:[^\]\\]++|\\.)*+\\?|\^[^$\n]{0,1000})?")
_LONGEST_SEARCH = 1 << 20  # bytes with no sentence end, after which a block may end between any two units


def opens_with_unit(head: str) -> bool:
    """Whether a file starts with a blank and then what is surely a unit."""
    return "^" in head and bool(re.match(f"(?s){_POSSESSIVE_BLANK}{_TELLING_UNIT}", head))


def holds_only_blanks(head: bytes) -> bool:
    """Whether this could be the start of a stream whose first unit is not yet complete."""
    return bool(_ONLY_BLANKS.fullmatch(head))


def end_of_blank(data: bytes, start: int = 0) -> int:
    """The offset after the blank that begins at `start`, which may be empty."""
    found = _BLANK.match(data, start)
    return found.end() if found else start


def well_formed_length(data: bytes) -> int:
    """How many bytes at the start are whole units and blanks."""
    found = _WELL_FORMED.match(data)
    return found.end() if found else 0


def last_boundary(data: bytes) -> int:
    """Where a block may end: before the first unit of the last sentence. 0 if there is no such place."""
    if data.endswith(NULL_FLUSH):
        return len(data)
    boundary = _last_unit_after(data, f"{SENTENCE_END}$".encode())
    if not boundary and len(data) > _LONGEST_SEARCH:
        boundary = _last_unit_after(data, b">$")
    return boundary


def _last_unit_after(data: bytes, ending: bytes) -> int:
    """The offset of the last unit whose predecessor has this ending; 0 if there is none near the data's end."""
    earliest = max(0, len(data) - _LONGEST_SEARCH)
    found = data.rfind(ending, earliest)
    while found >= 0:
        next_unit = end_of_blank(data, found + len(ending))
        if data.startswith(b"^", next_unit):
            return next_unit
        found = data.rfind(ending, earliest, found)
    return 0
