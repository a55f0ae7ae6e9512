"""Writing text fast: each field is formatted once per distinct value, then one gather lays out all the bytes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Passage
from corpusdb.native.arrays import Array, one_chunk, utf8_buffers
from corpusdb.text.sentences import sentence_offsets_of


@dataclass(frozen=True)
class Strand:
    """One string per row, as indices into a short list of values."""

    ids: Array
    values: pl.Series

    @classmethod
    def of(cls, column: pa.Array | pa.ChunkedArray, null: str = "") -> "Strand":
        array = one_chunk(column)
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        values = pl.concat([pl.Series("", array.dictionary).cast(pl.String), pl.Series("", [null])])
        return cls(array.indices.fill_null(len(values) - 1).to_numpy(), values)

    @classmethod
    def counting(cls, numbers: Array) -> "Strand":
        """Small whole numbers."""
        return cls(numbers, pl.int_range(numbers.max(initial=0) + 1, eager=True).cast(pl.String))

    @classmethod
    def choice(cls, test: Array, yes: str, no: str = "") -> "Strand":
        return cls(test.view(np.uint8), pl.Series([no, yes]))

    @classmethod
    def sparse(cls, length: int, rows: Array, values: pl.Series) -> "Strand":
        """`values` at the given rows, and nothing elsewhere."""
        ids = np.zeros(length, np.int32)
        ids[rows] = np.arange(1, len(rows) + 1)
        return cls(ids, pl.concat([pl.Series("", [""]), values.rename("")]))

    def map(self, change: Callable[[pl.Series], pl.Series]) -> "Strand":
        return Strand(self.ids, change(self.values))

    def wrapped(self, before: str = "", after: str = "") -> "Strand":
        return self.map(lambda values: before + values + after)

    def where(self, test: Array, value: str) -> "Strand":
        """The same, but `value` in the rows that pass the test."""
        values = pl.concat([self.values.rename(""), pl.Series("", [value])])
        return Strand(np.where(test, len(self.values), self.ids), values)


def weave(*strands: Strand) -> pa.Array:
    """Row by row, the strands' strings in turn: an array of rows × strands strings, whose bytes lie end to end."""
    indices = np.empty((len(strands[0].ids), len(strands)), np.int32)
    base = 0
    for column, strand in enumerate(strands):
        np.add(strand.ids, np.int32(base), out=indices[:, column], casting="unsafe")
        base += len(strand.values)
    pool = pa.concat_arrays([strand.values.to_arrow().cast(pa.large_string()) for strand in strands])
    return pool.take(indices.ravel())


def woven_bytes(*strands: Strand) -> Array:
    return utf8_buffers(weave(*strands))[0]


def woven_by_sentence(bounds: Array, *strands: Strand) -> pl.Series:
    """One string per sentence."""
    data, offsets = utf8_buffers(weave(*strands))
    cuts = pa.py_buffer(offsets[bounds * len(strands)].astype(np.int64))
    return pl.Series(pa.LargeStringArray.from_buffers(len(bounds) - 1, cuts, pa.py_buffer(data)))


def sentence_layout(tokens: pa.Table) -> tuple[Array, Array]:
    """Each sentence's first token followed by the number of tokens; and which tokens end a sentence."""
    bounds = sentence_offsets_of(tokens)
    last = np.zeros(len(tokens), bool)
    last[bounds[1:] - 1] = True
    return bounds, last


def document_openings(passage: Passage) -> tuple[Array, pl.DataFrame]:
    """The tokens that open a document, and those documents' rows."""
    tokens = passage.tokens
    firsts = sentence_offsets_of(tokens)[:-1]
    firsts = firsts[tokens["sentence"].to_numpy()[firsts] == 1]
    return firsts, pl.DataFrame(
        passage.documents.take(
            np.searchsorted(passage.documents["doc_id"].to_numpy(), tokens["doc_id"].to_numpy()[firsts])
        )
    )
