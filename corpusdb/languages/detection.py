"""Telling a text's language with CLD2, which knows some 160 by their letter sequences.

It is shown an excerpt: a few pieces from across the text, so that a licence or a motto at its head does not decide.
"""

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pycld2

from corpusdb.languages.codes import UNKNOWN, from_cld2
from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of, one_chunk

PIECES = 5
PIECE_CHARS = 180
PIECE_TOKENS = 36
# Where CLD2 is unsure of so many bytes of letters, its likeliest language still counts if it has this share of them,
# and this many times the next one's. It is often unsure of Russian, parts of which it cannot tell from Serbian.
AMPLE_BYTES = 200
MIN_PERCENT = 30
MIN_LEAD = 1.5

_REFUSED_BY_CLD2 = r"[\p{Cc}\p{Noncharacter_Code_Point}]"
_NO_WORDS = r"(?:https?://|www\.)\S+|\S*@\S+|</?[A-Za-z][^<>]{0,200}>"  # addresses and tags
_CODES = r"[A-Za-z+/]*[0-9][A-Za-z0-9+/]*"  # such as checksums and Base64, which would pass for Danish
_NAMES = r"([^\s.!?]) (?:\p{Lu}\S* )+"  # capitals inside a sentence; a name is often in another language


def of_texts(texts: pl.Series) -> list[str]:
    """Each text's language, or `UNKNOWN`."""
    return of_excerpts(excerpts_of_texts(texts))


def of_excerpts(excerpts: pl.Series, expected: str | None = None) -> list[str]:
    """The same for texts that are short already. Where one is too short to be clear, `expected` is preferred."""
    words = excerpts.fill_null("").str.replace_all(f"{_NO_WORDS}|{_CODES}|{_REFUSED_BY_CLD2}", " ")
    without_names = words.str.replace_all(_NAMES, "${1} ")
    is_mostly_names = 2 * without_names.str.len_bytes() < words.str.len_bytes()  # or all in capitals
    return [_detect(text, expected) for text in words.zip_with(is_mostly_names, without_names)]


def excerpts_of_texts(texts: pl.Series) -> pl.Series:
    """A short text whole, and of a longer one, pieces at even steps."""
    text = pl.col("text")
    chars = pl.col("chars")
    starts = [(chars - PIECE_CHARS).clip(0) * number // (PIECES - 1) for number in range(PIECES)]
    pieces = pl.concat_str([text.str.slice(start, PIECE_CHARS) for start in starts], separator=" ")
    frame = pl.DataFrame({"text": texts, "chars": texts.str.len_chars().cast(pl.Int64)})
    return frame.select(pl.when(chars > PIECES * PIECE_CHARS).then(pieces).otherwise(text)).to_series()


def excerpts_of_tokens(forms: pa.ChunkedArray, starts: Array, lengths: Array) -> pl.Series:
    """The same for documents that are tokenised. Each has `lengths` tokens, from its row in `starts`."""
    edges = lengths[:, None] * np.arange(PIECES + 1) // PIECES  # [document, piece + 1]
    sizes = np.minimum(np.diff(edges), PIECE_TOKENS)
    rows = concatenated_ranges((starts[:, None] + edges[:, :-1]).ravel(), sizes.ravel())
    words = one_chunk(forms.take(rows)).cast(pa.string())
    lists = pa.ListArray.from_arrays(offsets_of(sizes.sum(1)).astype(np.int32), words)
    return pl.Series(pc.binary_join(lists, " ")).str.head(2 * PIECES * PIECE_CHARS)  # a token may be a whole paragraph


def _detect(text: str, expected: str | None) -> str:
    hints = {"hintLanguage": expected} if expected and len(text) < AMPLE_BYTES else {}
    is_reliable, size, [(_, code, _, _), *_] = pycld2.detect(text, isPlainText=True, **hints)
    lang = from_cld2(code) if is_reliable else UNKNOWN
    return _best_effort(text) if lang == UNKNOWN and size >= AMPLE_BYTES else lang


def _best_effort(text: str) -> str:
    _, _, details = pycld2.detect(text, isPlainText=True, bestEffort=True)
    shares = [(percent, from_cld2(code)) for _, code, percent, _ in details if from_cld2(code) != UNKNOWN]
    (best, lang), (second, _), *_ = [*sorted(shares, reverse=True), (0, UNKNOWN), (0, UNKNOWN)]
    return lang if best >= max(MIN_PERCENT, MIN_LEAD * second) else UNKNOWN
