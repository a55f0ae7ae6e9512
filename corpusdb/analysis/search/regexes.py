"""Testing values against a query's regular expression.

The expression is written as for the Corpus Workbench, and against the text as its user sees it. It is run by Rust's
engine, on normalised values. So it is translated first: its letters are spelled as the values are, and POSIX classes
are given the meanings that they have in Unicode.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np
import polars as pl

from corpusdb.analysis.search import diacritics
from corpusdb.analysis.search.syntax import ANY_FEATURE, Atom
from corpusdb.native.arrays import Array
from corpusdb.text.spelling import ENTITY, LINE_BREAK, normalise, with_letters

_VISIBLE = r"\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}"
# As PCRE reads them in Unicode text.
_POSIX_CLASSES = {
    "alnum": r"\p{L}\p{N}",
    "alpha": r"\p{L}",
    "ascii": r"\x00-\x7f",
    "blank": r"\t\p{Zs}",
    "cntrl": r"\p{Cc}",
    "digit": r"\p{Nd}",
    "graph": _VISIBLE,
    "lower": r"\p{Ll}",
    "print": _VISIBLE + r"\p{Zs}",
    "punct": r"\p{P}$+<=>^`|~",
    "space": r"\s",
    "upper": r"\p{Lu}",
    "word": r"\p{L}\p{N}_",
    "xdigit": "0-9A-Fa-f",
}
_POSIX_CLASS = r"\[:(?P<negation>\^?)(?P<name>[a-z]+):\]"
_CODE_POINT = r"\\[xu]\{[0-9A-Fa-f]{1,5}\}|\\u[0-9A-Fa-f]{4}|\\x[0-9A-Fa-f]{2}"
_CHARACTER = rf"{_CODE_POINT}|\\[pP](?:\{{[^}}]*\}}|.)|\\.|."  # or an escape that stands for many
_SET = r"\[\^?+\]?+(?:\[:\^?[a-z]+:\]|\\.|[^\]])*+\]"
_PIECE = re.compile(f"(?s){_SET}|{ENTITY}|{LINE_BREAK}|{_CHARACTER}")
_SET_MEMBER = re.compile(rf"(?s){_POSIX_CLASS}|(?P<low>{_CHARACTER})(?:-(?P<high>{_CHARACTER}))?")
_CACHED_ATOMS = 256  # each is needed again for every shard
_PLAIN_TEXT = r"[^\\.+*?()|\[\]{}^$]+"
_WORD_EDGES = (r"\<", r"\>")  # to Rust; to PCRE they are those two signs
_LAST_RESPELLED = 0xFFFF  # of a range's members; the later planes have no ligatures or accented letters
_GUARD = "_"  # on both sides of a piece, it keeps `normalise` from treating that as a whole form


class RegexError(ValueError):
    """An expression that Rust would run, but not as it is meant."""


def matching_values(atom: Atom, values: pl.Series) -> Array:
    """Whether each value matches an atom. The values' spelling must be normalised."""
    if atom.feature is not None:
        parts = _parts_of_features(values, atom.feature)
        is_match = matching_values(replace(atom, feature=None), parts["part"])
        return np.isin(np.arange(len(values)), parts["row"].filter(is_match))
    values = with_letters(values, atom.letters)
    if not atom.flags and re.fullmatch(_PLAIN_TEXT, atom.pattern):
        return (values == _spelled_text(atom)).to_numpy()
    regex_flags = "si" if "c" in atom.flags else "s"
    regex = f"(?{regex_flags})^(?:{translate(atom)})$"
    if "d" in atom.flags:
        return diacritics.matching_without(values, regex)
    return values.str.contains(regex).to_numpy()


def _parts_of_features(values: pl.Series, feature: str) -> pl.DataFrame:
    """A row per `row` of the values and `part` that may match. Case=Acc,Dat has the values Acc, Dat and Acc,Dat."""
    part = pl.col("part")
    features = values.to_frame("part").with_row_index("row").with_columns(part.str.split("|")).explode("part")
    features = features.filter(part.str.contains("=", literal=True))
    whole = features.with_columns(part.str.splitn("=", 2).struct.rename_fields(["name", "value"]).struct.unnest())
    parts = pl.concat([whole, whole.with_columns(pl.col("value").str.split(",")).explode("value")])
    if feature == ANY_FEATURE:
        return parts.select("row", part=pl.format("{}={}", "name", "value"))
    return parts.filter(name=feature).select("row", part="value")


@lru_cache(maxsize=1_000)
@lru_cache(maxsize=_CACHED_ATOMS)
def _spelled_text(atom: Atom) -> str:
    """The pattern of an atom that is plain text, as the values spell it."""
    return _spell(pl.Series([atom.pattern]), atom).item()


@lru_cache(maxsize=_CACHED_ATOMS)
def translate(atom: Atom) -> str:
    """An atom's pattern as Rust's engine needs it."""
    if re.fullmatch(_PLAIN_TEXT, atom.pattern):
        return pl.escape_regex(_spelled_text(atom))
    pieces = _PIECE.findall(unicodedata.normalize("NFC", atom.pattern))
    texts = {piece: _text_of(piece) for piece in pieces if not _is_set(piece)}
    spellings = _respellings(texts.values(), atom)
    translated = []
    for piece in pieces:
        if _is_set(piece):
            translated.append(_translate_set(piece, atom))
        elif texts[piece] in spellings:  # in a group, so that a quantifier repeats all of it
            translated.append(_any_of([texts[piece], spellings[texts[piece]]]))
        else:
            translated.append(_without_needless_escape(piece))
    return "".join(translated)


def _is_set(piece: str) -> bool:
    return piece.startswith("[") and piece != "["


def _text_of(piece: str) -> str:
    """The text that a piece stands for; nothing for an escape such as \\d, which stands for many."""
    if re.fullmatch(_CODE_POINT, piece):
        code = int(piece[2:].strip("{}"), 16)
        return chr(code) if _is_character(code) else ""
    if re.match(r"\\[A-Za-z0-9]", piece):
        return ""
    return piece.removeprefix("\\")


def _is_character(code: int) -> bool:
    return unicodedata.category(chr(code)) != "Cs"


def _without_needless_escape(piece: str) -> str:
    """Any sign may have a backslash before it, but Rust refuses some and gives others a meaning."""
    is_needless = piece in _WORD_EDGES or (piece.startswith("\\") and not piece[1:2].isascii())
    return piece[1:] if is_needless else piece


def _spell(texts: pl.Series, atom: Atom) -> pl.Series:
    spellings = with_letters(normalise(texts), atom.letters)
    return diacritics.remove(spellings) if "d" in atom.flags else spellings


def _respellings(texts: Iterable[str], atom: Atom) -> dict[str, str]:
    """Those of some parts of words that the values spell otherwise, each with that spelling."""
    written = pl.Series(list(dict.fromkeys(texts)), dtype=pl.String)
    guarded = _spell(_GUARD + written + _GUARD, atom)
    spelled = guarded.str.strip_prefix(_GUARD).str.strip_suffix(_GUARD)
    differs = written != spelled
    return dict(zip(written.filter(differs), spelled.filter(differs), strict=True))


def _any_of(texts: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(pl.escape_regex, texts))})"


def _translate_set(piece: str, atom: Atom) -> str:
    """A set such as [[:upper:]’ﬁ] keeps its members, and gains their spellings."""
    if found := re.fullmatch(_POSIX_CLASS, piece):
        _posix_class(found)
        raise RegexError(f"{piece} only has its meaning inside a set. Write [{piece}].")
    opening = "[^" if piece.startswith("[^") else "["
    members = []
    characters = []
    for member in _SET_MEMBER.finditer(piece[len(opening) : -1]):
        if member["name"]:
            members.append(_posix_class(member))
        else:
            ends = filter(None, member.group("low", "high"))
            members.append("-".join(map(_without_needless_escape, ends)))
            characters += _characters_of(member)
    as_written = f"{opening}{''.join(members)}]"
    spellings = sorted(set(_respellings(characters, atom).values()) - {""})
    if not spellings:
        return as_written
    if opening == "[":
        return f"(?:{as_written}|{_any_of(spellings)})"
    letters = "".join(pl.escape_regex(spelling) for spelling in spellings if len(spelling) == 1)
    return f"[{as_written}--[{letters}]]" if letters else as_written


def _posix_class(found: re.Match[str]) -> str:
    """A class such as [:alpha:] or [:^alpha:], as a set that can stand inside another."""
    if found["name"] not in _POSIX_CLASSES:
        raise RegexError(f"there is no class {found.group()}. Choose from: {' '.join(_POSIX_CLASSES)}")
    return f"[{found['negation']}{_POSIX_CLASSES[found['name']]}]"


def _characters_of(member: re.Match[str]) -> list[str]:
    """Those of a set's member, which is one character or a range."""
    low = _text_of(member["low"])
    high = _text_of(member["high"] or member["low"])
    if not low or not high:
        return []
    codes = range(ord(low), min(ord(high), _LAST_RESPELLED) + 1)
    return [chr(code) for code in codes if _is_character(code)]
