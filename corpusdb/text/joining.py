"""The few tokens and gaps that run on past white space: broken words, HTML tags, and marks that cannot be seen."""

import re

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.spelling import INVISIBLE
from corpusdb.text.words import SPACES, TAG

OPEN, BLANK = 1, 2  # a chunk that may need the next one, and a chunk that is part of the white space before it
_BLANK = rf"(?:[{SPACES}{INVISIBLE}]|&nbsp;|&#160;)"
_REACH = 2_000  # bytes
_BROKEN = re.compile(r"[^\W\d_][-\u2010\u00ad][ \t]*\r?\n[ \t]*([^\W\d_]+)")
_TAG = re.compile(TAG)


def kinds_of(chunks: pl.Series) -> Array:
    is_open = chunks.str.contains(r"\p{L}[-\u2010\u00ad][ \t]*\r?\n[ \t]*$|<[A-Za-z][A-Za-z0-9]* $")
    return (OPEN * is_open.to_numpy() + BLANK * chunks.str.contains(f"^{_BLANK}+$").to_numpy()).astype(np.int8)


def without_blanks(chunks: pl.Series) -> pl.Series:
    """Each chunk up to the white space that follows it."""
    bare = chunks.str.strip_chars_end(SPACES)
    rows = bare.str.contains(f"(?:[{INVISIBLE}]|;)$").arg_true()
    if not len(rows):
        return bare
    return bare.clone().scatter(rows, bare.gather(rows).str.replace(f"(?:^|[{SPACES}]){_BLANK}*$", ""))


def absorbed(data: Array, offsets: Array, text_bounds: Array, kinds: Array, conjunctions: tuple[str, ...]) -> Array:
    """The chunks that belong to the one before them. `kinds` has each chunk's kind."""
    marked = np.flatnonzero(kinds)
    found = [np.setdiff1d(marked[kinds[marked] == BLANK], text_bounds)]
    opened = marked[kinds[marked] == OPEN]
    for chunk, end in zip(
        opened, offsets[text_bounds[np.searchsorted(text_bounds, opened, side="right")]], strict=True
    ):
        own = data[offsets[chunk] : offsets[chunk + 1]].tobytes().decode()[-_REACH:]
        text = own + data[offsets[chunk + 1] : min(end, offsets[chunk + 1] + _REACH)].tobytes().decode(errors="ignore")
        if own.endswith(" ") and "\n" not in own:
            match = _TAG.match(text, own.rfind("<"))
        elif match := _BROKEN.search(text, 0, len(own) + 100):
            match = (
                match if match.start(1) == len(own) and match[1].islower() and match[1] not in conjunctions else None
            )
        if match:
            reach = offsets[chunk + 1] + len(text[len(own) : match.end()].encode())
            found.append(np.arange(chunk + 1, np.searchsorted(offsets, reach)))
    return np.unique(np.concatenate(found))
