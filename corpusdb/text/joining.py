r"""Joining the few chunks that do not end at white space after all.

A chunk is joined to the one before it in three cases:

- It ends a word that was hyphenated at a line's end: `re-\n` and `jected`.
- It is part of an HTML tag: `<a ` and `href="x">`.
- It is blank, such as `&nbsp;` or a lone mark of direction, and so belongs to the white space before it.
"""

import re
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.spelling import INVISIBLE
from corpusdb.text.terminal import ESCAPE, SEPARATORS, TERMINAL_CODE
from corpusdb.text.token_pattern import HTML_TAG

# The kinds of chunk.
ORDINARY = 0
UNFINISHED = 1  # it may go on in the chunks after it
BLANK = 2

_SPACE = f"{TERMINAL_CODE}|[{SEPARATORS}]"
_BLANK = f"(?:{_SPACE}|[{INVISIBLE}]|&nbsp;|&#160;)"
_ENDS_IN_HYPHENATION = r"\p{L}[-\u2010\u00ad][ \t]*\r?\n[ \t]*$"
_ENDS_IN_TAG_NAME = r"<[A-Za-z][A-Za-z0-9]* $"
_HYPHENATED_WORD = re.compile(r"[^\W\d_][-\u2010\u00ad][ \t]*\r?\n[ \t]*(?P<rest>[^\W\d_]+)")
_HTML_TAG = re.compile(HTML_TAG)
_WINDOW = 2_000  # how far to look from an unfinished chunk's end: in characters back, and in bytes ahead
_MAX_REST_OF_WORD = 100  # characters


class Chunks(NamedTuple):
    """Some texts, split at white space."""

    data: Array  # uint8: the texts in UTF-8, end to end
    offsets: Array  # int64 [chunk + 1], in `data`
    text_offsets: Array  # int64 [text + 1], in chunks


def kinds_of(chunks: pl.Series, joins_tokens: bool) -> Array:
    """Each chunk's kind, as int8. Unless `joins_tokens` is true, none is unfinished."""
    kinds = np.full(len(chunks), ORDINARY, np.int8)
    if joins_tokens:
        is_unfinished = chunks.str.contains(f"{_ENDS_IN_HYPHENATION}|{_ENDS_IN_TAG_NAME}")
        ends_in_code = chunks.str.contains(ESCAPE, literal=True)  # whose letters may look like either
        kinds[(is_unfinished & ~ends_in_code).to_numpy()] = UNFINISHED
    kinds[chunks.str.contains(f"^{_BLANK}+$").to_numpy()] = BLANK
    return kinds


def without_blanks(chunks: pl.Series) -> pl.Series:
    """Each chunk without the white space that follows it, and the blank chunks that have been joined to that."""
    bare = chunks.str.strip_chars_end(SEPARATORS)
    may_end_in_blank = bare.str.contains(f"(?:[{INVISIBLE}]|;)$") | bare.str.contains(ESCAPE, literal=True)
    rows = may_end_in_blank.arg_true()
    if not len(rows):
        return bare
    stripped = chunks.gather(rows).str.replace(f"(?:^|{_SPACE}){_BLANK}*$", "")
    return bare.clone().scatter(rows, stripped)


def continuations(chunks: Chunks, kinds: Array, conjunctions: tuple[str, ...]) -> Array:
    """The indices of the chunks that belong to the one before them, in order. `kinds` has each chunk's kind."""
    unusual = np.flatnonzero(kinds)
    blank = unusual[kinds[unusual] == BLANK]
    found = [np.setdiff1d(blank, chunks.text_offsets)]  # a text's first chunk has none before it

    unfinished = unusual[kinds[unusual] == UNFINISHED]
    next_texts = np.searchsorted(chunks.text_offsets, unfinished, side="right")
    text_ends = chunks.offsets[chunks.text_offsets[next_texts]]
    for chunk, text_end in zip(unfinished, text_ends, strict=True):
        start, end = chunks.offsets[chunk : chunk + 2]
        own = chunks.data[start:end].tobytes().decode()[-_WINDOW:]
        ahead = chunks.data[end : min(text_end, end + _WINDOW)].tobytes().decode(errors="ignore")
        rest = _rest_of_token(own, ahead, conjunctions)
        if rest:
            token_end = end + len(rest.encode())
            found.append(np.arange(chunk + 1, np.searchsorted(chunks.offsets, token_end)))
    return np.unique(np.concatenate(found))


def _rest_of_token(chunk: str, ahead: str, conjunctions: tuple[str, ...]) -> str:
    """The part of the text ahead that finishes an unfinished chunk; empty if none does."""
    if chunk.endswith(" ") and "\n" not in chunk:
        return _rest_of_html_tag(chunk, ahead)
    return _rest_of_word(chunk, ahead, conjunctions)


def _rest_of_html_tag(chunk: str, ahead: str) -> str:
    """`<br />` is a tag, but `a <b and c> d` has none."""
    text = chunk + ahead
    match = _HTML_TAG.match(text, chunk.rfind("<"))
    return text[len(chunk) : match.end()] if match else ""


def _rest_of_word(chunk: str, ahead: str, conjunctions: tuple[str, ...]) -> str:
    r"""`re-\njected` is one word, but `Anglo-\nSaxon` and `Ein-\nund Ausgänge` keep their hyphens."""
    match = _HYPHENATED_WORD.search(chunk + ahead[:_MAX_REST_OF_WORD])
    if not match or match.start("rest") != len(chunk):
        return ""
    rest = match["rest"]
    return rest if rest.islower() and rest not in conjunctions else ""
