"""Reading simplemma's dictionary files into Arrow. Its own reader makes a Python object of each of millions of forms.

After LZMA, a file is `_MAGIC`, a byte of flags, the number of entries, and the entries in the order of their forms.
They are front-coded. Numbers are varints, and an entry is:

    the bytes that its form shares with the form before (a number); the size of the rest (a number); the rest
    the bytes to drop from the form's end to start the lemma (one byte); the size of the lemma's rest; that rest

Two values of that one byte are special: see `_SAME_LEMMA` and `_WHOLE_LEMMA`.
"""

import lzma
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import CorpusdbError
from corpusdb.native.arrays import Array, strings_in
from corpusdb.native.compiling import kernel

_MAGIC = b"SMFC1"
_REVERSED = 1  # a flag: every string is stored backwards, for a language that inflects at the front
_SAME_LEMMA = 254  # the lemma is that of the entry before, and no rest follows
_WHOLE_LEMMA = 255  # the lemma shares nothing with its form
_MORE_BYTES = 0x80  # in a byte of a varint
_VALUE_BITS = 7


class _Strings(NamedTuple):
    """A column in Arrow's layout."""

    offsets: Array  # int64 [entry + 1]
    data: Array  # uint8

    def to_arrow(self) -> pa.Array:
        return strings_in(self.data, self.offsets)

    def with_capacity(self) -> "_Strings":
        return self._replace(data=np.empty(self.offsets[-1], np.uint8))

    def backwards(self) -> "_Strings":
        """Each string reversed, and the last one first."""
        return _Strings(self.offsets[-1] - self.offsets[::-1], self.data[::-1].copy())


def read_entries(path: Path) -> pl.DataFrame:
    """One row per form, in order, with its lemma."""
    content = lzma.decompress(path.read_bytes())
    if not content.startswith(_MAGIC):
        raise CorpusdbError(f"{path} is in a layout that this corpusdb cannot read. Install simplemma 2.0.")
    data = np.frombuffer(content, np.uint8)
    is_reversed = data[len(_MAGIC)] & _REVERSED
    count, start = _varint(data, len(_MAGIC) + 1)

    # The first pass only measures, and the second copies.
    forms = _Strings(np.zeros(count + 1, np.int64), np.zeros(0, np.uint8))
    lemmas = _Strings(np.zeros(count + 1, np.int64), np.zeros(0, np.uint8))
    _decode(data, start, forms, lemmas)
    forms = forms.with_capacity()
    lemmas = lemmas.with_capacity()
    _decode(data, start, forms, lemmas)

    if is_reversed:
        return _table(forms.backwards(), lemmas.backwards()).sort("form")
    return _table(forms, lemmas)


def _table(forms: _Strings, lemmas: _Strings) -> pl.DataFrame:
    return pl.DataFrame(pa.table({"form": forms.to_arrow(), "lemma": lemmas.to_arrow()}))


@kernel()
def _varint(data: Array, at: int) -> tuple[int, int]:
    """The number that starts at `at`, in groups of seven bits with the lowest first; and where it ends."""
    value = 0
    shift = 0
    while data[at] & _MORE_BYTES:
        value |= (data[at] & (_MORE_BYTES - 1)) << shift
        shift += _VALUE_BITS
        at += 1
    value |= int(data[at]) << shift
    return value, at + 1


@kernel()
def _decode(data: Array, at: int, forms: _Strings, lemmas: _Strings) -> None:
    """Fill in the columns' offsets from the entries in `data` (uint8), and their bytes if they have room for them.

    tests/dictionaries/test_dictionaries.py compares the result with simplemma's own reader.
    """
    form_offsets, form_bytes = forms
    lemma_offsets, lemma_bytes = lemmas
    for entry in range(len(form_offsets) - 1):
        previous = max(entry - 1, 0)
        form = form_offsets[entry]
        lemma = lemma_offsets[entry]

        shared, at = _varint(data, at)
        rest, at = _varint(data, at)
        end = _copy(form_bytes, form_offsets[previous], shared, form_bytes, form)
        form_offsets[entry + 1] = _copy(data, at, rest, form_bytes, end)
        at += rest

        dropped = data[at]
        at += 1
        if dropped == _SAME_LEMMA:
            size = lemma - lemma_offsets[previous]
            lemma_offsets[entry + 1] = _copy(lemma_bytes, lemma_offsets[previous], size, lemma_bytes, lemma)
        else:
            kept = 0 if dropped == _WHOLE_LEMMA else shared + rest - dropped
            rest, at = _varint(data, at)
            end = _copy(form_bytes, form, kept, lemma_bytes, lemma)
            lemma_offsets[entry + 1] = _copy(data, at, rest, lemma_bytes, end)
            at += rest


@kernel(is_inlined=True)
def _copy(source: Array, start: int, size: int, target: Array, to: int) -> int:
    """Copy bytes, unless the target is empty. Returns where they end in it."""
    if len(target):
        for n in range(size):
            target[to + n] = source[start + n]
    return to + size
