"""Letters without their diacritics, for the flag %d.

Unicode takes most apart, as é into e and an accent. It does not for a letter with a stroke, such as ł, or for one that
is written out as two, such as œ.
"""

import re
import unicodedata
from functools import cache
from itertools import chain

import polars as pl

from corpusdb.native.arrays import Array

_LATIN_BLOCKS = (range(0xC0, 0x2B0), range(0x1E00, 0x1F00), range(0x2C60, 0x2C80), range(0xA720, 0xA800))
_MODIFIED_LETTER = r"LATIN (SMALL|CAPITAL) LETTER ([A-Z]) (?:WITH (?!SMALL LETTER).*|BAR)"  # as Unicode names them
_OTHER_LETTERS = {"ð": "d", "Ð": "D", "ı": "i", "ſ": "s", "ŋ": "n", "Ŋ": "N"}
_SMALL_PAIRS = {"æ": "ae", "œ": "oe", "ĳ": "ij", "ß": "ss", "þ": "th", "ǆ": "dz", "ǳ": "dz", "ǉ": "lj", "ǌ": "nj"}
_CAPITAL_PAIRS = {"Æ": "AE", "Œ": "OE", "Ĳ": "IJ", "ẞ": "SS", "Þ": "TH", "Ǆ": "DZ", "Ǳ": "DZ", "Ǉ": "LJ", "Ǌ": "NJ"}
_PAIRS = _SMALL_PAIRS | _CAPITAL_PAIRS
_PAIRS_IN_TITLE_CASE = _SMALL_PAIRS | {letter: pair.title() for letter, pair in _CAPITAL_PAIRS.items()}


def remove(strings: pl.Series) -> pl.Series:
    """Each string in plain letters: Łódź as Lodz, and œuvre as oeuvre."""
    return _without_marks(strings).str.replace_many(_PAIRS)


def matching_without(values: pl.Series, regex: str) -> Array:
    """Whether each value, in plain letters, matches. Œuvre may be read as OEuvre, Oeuvre, or with one first letter."""
    plain = _without_marks(values)
    is_match = plain.str.contains(regex).to_numpy(writable=True)
    rows = plain.str.contains(f"[{''.join(_PAIRS)}]").arg_true()
    for pairs in (_PAIRS, _PAIRS_IN_TITLE_CASE):
        written_out = plain.gather(rows).str.replace_many(pairs)
        is_match[rows.to_numpy()] |= written_out.str.contains(regex).to_numpy()
    return is_match


def _without_marks(strings: pl.Series) -> pl.Series:
    """One plain letter for each letter. They are composed again, since Hangul's syllables come apart too."""
    rows = strings.str.contains(r"[^\x00-\x7f]").arg_true()
    bare = strings.gather(rows).str.normalize("NFD").str.replace_all(r"\p{Mn}", "").str.normalize("NFC")
    return strings.clone().scatter(rows, bare.str.replace_many(_base_letters()))


@cache
def _base_letters() -> dict[str, str]:
    """The plain letter of each Latin letter with a stroke, a bar, a hook or the like."""
    letters = dict(_OTHER_LETTERS)
    for letter in map(chr, chain(*_LATIN_BLOCKS)):
        found = re.fullmatch(_MODIFIED_LETTER, unicodedata.name(letter, ""))
        if found and unicodedata.is_normalized("NFD", letter):
            case, base = found.groups()
            letters[letter] = base.lower() if case == "SMALL" else base
    return letters
