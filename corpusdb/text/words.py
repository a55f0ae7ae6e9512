"""Splitting chunks into tokens, for a whole column of distinct chunks at once.

A chunk is a run of characters between white space. Each function here marks a split by inserting a space, so the
chunk `(won't,` becomes `( wo n't ,`. Three stages do more and more work on fewer and fewer strings:

1. A plain word, with at most one mark after it, needs no more than that one split.
2. Other chunks are split by the pattern of `token_pattern.py`.
3. A few of the tokens found are split again inside, at clitics, elisions and the like.
"""

import re
from typing import NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import offsets_of
from corpusdb.text.attached import split_endings, with_accent_apostrophes
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.spelling import ENTITY, INVISIBLE, LINE_BREAK, SPACES, character_of
from corpusdb.text.token_pattern import APOSTROPHE, NOT_PROSE, NOTHING, any_of, token_pattern

# What is written differently from how it is read.
_MARKUP = re.compile(f"{ENTITY}|{LINE_BREAK}|[{INVISIBLE}]")
_PLACEHOLDER = "_"  # stands for markup that cannot be read as any character


def tokenise_chunks(chunks: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Each chunk with a space between its tokens. No character is changed, added or dropped besides those spaces.

    A chunk with markup is split as it is read, so `aren&#39;t` is split where `aren't` would be.
    """
    rows = chunks.str.contains(_MARKUP.pattern).arg_true()
    if not len(rows):
        return _split_chunks(chunks, rules)
    marked_up = [_units_of(chunk) for chunk in chunks.gather(rows)]
    as_read = ["".join(unit.read for unit in units) or _PLACEHOLDER for units in marked_up]
    split = _split_chunks(chunks.clone().scatter(rows, as_read), rules)
    as_written = [_copy_splits(units, text) for units, text in zip(marked_up, split.gather(rows), strict=True)]
    return split.scatter(rows, as_written)


class _Unit(NamedTuple):
    """A character, or a piece of markup, which is never split."""

    written: str
    read: str  # one character, or none


def _units_of(chunk: str) -> list[_Unit]:
    pieces = re.findall(f"(?s){_MARKUP.pattern}|.", chunk)
    return [_Unit(piece, _as_read(piece)) for piece in pieces]


def _as_read(written: str) -> str:
    """The character that an entity stands for; nothing for a line break or an invisible mark."""
    is_entity = written.startswith("&") and len(written) > 1
    if not is_entity:
        return "" if _MARKUP.fullmatch(written) else written
    character = character_of(written)
    if character == written:
        return _PLACEHOLDER
    if re.match(f"[{INVISIBLE}]", character):
        return ""
    return character.replace(" ", "\xa0")  # a plain space would look like a split


def _copy_splits(units: list[_Unit], split_as_read: str) -> str:
    """Split the written units where the text as read was split. What cannot be seen stays with a neighbour."""
    pieces = []
    position = 0
    follows_visible = False
    for unit in units:
        is_visible = unit.read != "" and unit.read not in SPACES
        if unit.read and split_as_read[position] == " ":
            position += 1
            if is_visible and follows_visible:
                pieces.append(" ")
        pieces.append(unit.written)
        position += len(unit.read)
        follows_visible |= is_visible
    return "".join(pieces)


def _split_chunks(chunks: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Split chunks that hold no markup."""
    split, is_done = _split_plain_words(chunks, rules)
    rows = (~is_done).arg_true()
    if not len(rows):
        return split
    is_prose = ~chunks.gather(rows).str.contains(NOT_PROSE)
    prose_rows = rows.filter(is_prose)
    other_rows = rows.filter(~is_prose)
    prose_tokens = chunks.gather(prose_rows).str.extract_all(token_pattern(rules, is_prose=True))
    other_tokens = chunks.gather(other_rows).str.extract_all(token_pattern(rules, is_prose=False))
    token_lists = _split_inside_tokens(pl.concat([prose_tokens, other_tokens]), rules)
    joined = with_accent_apostrophes(token_lists.list.join(" "), rules)
    return split.scatter(pl.concat([prose_rows, other_rows]), joined)


def _split_plain_words(chunks: pl.Series, rules: TokeniserRules) -> tuple[pl.Series, pl.Series]:
    """Split the chunks like `dog` and `dog,`, which are most of them. Also returns which chunks those are."""
    words = chunks.str.strip_chars_end(".,;:")
    mark_count = chunks.str.len_bytes() - words.str.len_bytes()
    is_listed = words.str.to_lowercase().is_in(_listed_words(rules))
    is_plain = words.str.contains(r"^\p{L}\p{L}+$") & (mark_count <= 1) & ~is_listed
    if rules.endings:
        is_plain &= ~words.str.contains(_any_ending(rules))
    word_and_mark = words + " " + chunks.str.tail(1)
    return word_and_mark.zip_with(is_plain & (mark_count == 1), chunks), is_plain


def _listed_words(rules: TokeniserRules) -> list[str]:
    """The words that look plain, but have a rule of their own."""
    entries = (*rules.splits, *rules.titles, *rules.abbreviations, *rules.capital_abbreviations, *rules.keep)
    return [entry.replace(" ", "").rstrip(".") for entry in entries]


def _any_ending(rules: TokeniserRules) -> str:
    return "|".join(f"(?i:{ending})$" for ending in rules.endings) or NOTHING


def _split_inside_tokens(token_lists: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Apply `_split_words` to those tokens of the lists that one of its rules may fit."""
    tokens = token_lists.explode()
    signs = [
        APOSTROPHE,  # of a clitic or an elision
        r"^[0-9]+[^0-9]",  # of a unit
        r"[^.]\.\.\.",  # of an ellipsis
        r"\p{L}-\p{L}",  # of a clitic after a hyphen
        _any_ending(rules),
        _name_and_stop(rules),
    ]
    is_listed = tokens.str.to_lowercase().is_in(list(_listed_splits(rules)))
    rows = (tokens.str.contains("|".join(signs)) | is_listed).arg_true()
    if len(rows):
        tokens = tokens.scatter(rows, _split_words(tokens.gather(rows), rules))
    offsets = offsets_of(token_lists.list.len().to_numpy())
    return pl.Series(pa.LargeListArray.from_arrays(offsets, tokens.to_arrow()))


def _split_words(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Split words by the language's rules. A word that the pack lists, to split or to keep, follows that alone."""
    split = _split_ellipsis(words)
    split = _split_unit(split, rules)
    split = _split_clitics(split, rules)
    split = _split_elision(split, rules)
    split = split_endings(split, rules)
    split = split.str.replace(_name_and_stop(rules), "$1 .")
    split = _split_as_listed(words, rules).fill_null(split)
    return words.zip_with(_is_kept_whole(words, rules), split)


def _split_ellipsis(words: pl.Series) -> pl.Series:
    """`etc...` becomes `etc ...`."""
    return words.str.replace(r"^(.*[^.])(\.\.\.+)$", "$1 $2")


def _split_unit(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """`5km` becomes `5 km`."""
    return words.str.replace(rf"^([0-9]+)({any_of(rules.units)})$", "$1 $2")


def _split_clitics(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """`shouldn't've` becomes `should n't 've`. There are at most two, and the host starts or ends with a letter."""
    clitic = any_of(rules.clitics)
    split = words.str.replace(rf"^(\p{{L}}.*?|.*?\p{{L}})({clitic})({clitic})?$", "$1 $2 $3")
    return split.str.strip_chars_end(" ")


def _split_elision(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """French `l'homme` becomes `l' homme`."""
    return words.str.replace(rf"^({any_of(rules.elisions)})(\p{{L}})", "$1 $2")


def _name_and_stop(rules: TokeniserRules) -> str:
    """A pattern for `Jan.`, which is split here. Its neighbours may join it again: see boundaries/stops.py."""
    names = "|".join(pl.escape_regex(name.capitalize()) for name in rules.names) or NOTHING
    return rf"^({names})\.$"


def _listed_splits(rules: TokeniserRules) -> dict[str, int]:
    """Each word that the pack splits, and the length of its first token."""
    return {entry.replace(" ", ""): entry.index(" ") for entry in rules.splits}


def _split_as_listed(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """`Cannot` becomes `Can not`; a word that is not listed becomes null."""
    lower = words.str.to_lowercase()
    first_length = lower.replace_strict(_listed_splits(rules), default=None, return_dtype=pl.Int64)
    word = pl.lit(words)
    return pl.select(word.str.head(first_length) + " " + word.str.slice(first_length)).to_series()


def _is_kept_whole(words: pl.Series, rules: TokeniserRules) -> pl.Series:
    """Words such as `aujourd'hui` that the pack keeps, and addresses and HTML tags."""
    spellings = words.str.to_lowercase().str.replace_all(APOSTROPHE, "'")
    return spellings.is_in(list(rules.keep)) | words.str.contains("[/@<]")
