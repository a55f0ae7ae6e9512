"""simplemma's dictionaries of forms, as tables. Its own reader makes a Python object of each of millions of forms."""

import importlib.util
import lzma
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import CorpusdbError
from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

EMPTY = pl.DataFrame(schema={"form": pl.String, "lemma": pl.String})
_MAGIC = b"SMFC1"
_SAME_LEMMA, _WHOLE_LEMMA = 254, 255


def _path(code: str) -> Path:
    package = importlib.util.find_spec("simplemma")
    if not package or not package.origin:
        raise CorpusdbError("the package simplemma is missing. Install corpusdb again.")
    return Path(package.origin).parent / "strategies" / "dictionaries" / "data" / f"{code}.plzma"


def has_dictionary(code: str) -> bool:
    return code.isalpha() and _path(code).is_file()


@lru_cache(maxsize=1)
def dictionary(code: str) -> pl.DataFrame:
    """One row per form, in order, with its one lemma. Empty for a language that simplemma lacks."""
    if not has_dictionary(code):
        return EMPTY
    packed = lzma.decompress(_path(code).read_bytes())
    if not packed.startswith(_MAGIC):
        raise CorpusdbError(f"{_path(code)} is in a layout that this corpusdb cannot read. Install simplemma 2.0.")
    data = np.frombuffer(packed, np.uint8)
    count, start = _number(data, len(_MAGIC) + 1)
    offsets, nothing = np.zeros((2, count + 1), np.int64), np.zeros(0, np.uint8)
    _decode(data, start, offsets, nothing, nothing)
    texts = [np.empty(size, np.uint8) for size in offsets[:, -1]]
    _decode(data, start, offsets, *texts)
    if is_reversed := data[len(_MAGIC)] & 1:  # for a language that inflects at the front
        texts, offsets = [text[::-1].copy() for text in texts], offsets[:, -1:] - offsets[:, ::-1]
    columns = [
        pa.LargeStringArray.from_buffers(count, pa.py_buffer(ends), pa.py_buffer(text))
        for ends, text in zip(offsets, texts, strict=True)
    ]
    table = pl.DataFrame(pa.table(columns, EMPTY.columns))
    return table.sort("form") if is_reversed else table


@kernel()
def _number(data: Array, at: int) -> tuple[int, int]:
    """A number in groups of seven bits, and where it ends."""
    value, shift = 0, 0
    while data[at] & 0x80:
        value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return value | int(data[at]) << shift, at + 1


@kernel()
def _decode(data: Array, at: int, offsets: Array, forms: Array, lemmas: Array) -> None:
    """Each form is the start of the one before and a rest; each lemma is the start of its form and a rest.

    With empty `forms` and `lemmas`, only the offsets are worked out.
    """
    for row in range(offsets.shape[1] - 1):
        form, lemma, last = offsets[0, row], offsets[1, row], max(row - 1, 0)
        shared, at = _number(data, at)
        rest, at = _number(data, at)
        offsets[0, row + 1] = _join(forms, form, forms, offsets[0, last], shared, data, at, rest)
        cut, at = data[at + rest], at + rest + 1
        if cut == _SAME_LEMMA:
            offsets[1, row + 1] = _join(lemmas, lemma, lemmas, offsets[1, last], lemma - offsets[1, last], data, at, 0)
        else:
            kept = 0 if cut == _WHOLE_LEMMA else shared + rest - cut
            rest, at = _number(data, at)
            offsets[1, row + 1], at = _join(lemmas, lemma, forms, form, kept, data, at, rest), at + rest


@kernel(inline="always")
def _join(out: Array, to: int, known: Array, start: int, kept: int, data: Array, at: int, rest: int) -> int:
    if len(out):
        for n in range(kept):
            out[to + n] = known[start + n]
        for n in range(rest):
            out[to + kept + n] = data[at + n]
    return to + kept + rest
