"""The weights as the tagging kernel reads them: each form folded once, when a process first meets it.

`kernel.py` explains what folding is.
"""

import math

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.methods.auto import kernel
from corpusdb.methods.auto.features import FormFeatures
from corpusdb.methods.auto.layout import NO_ROW, PAIR_SLOTS, EncodedForms
from corpusdb.methods.auto.pins import NOT_PINNED, Pins
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.weights import Weights
from corpusdb.native.arrays import Array, append_rows, pooled_empty, utf8_buffers
from corpusdb.native.string_memo import StringMemo

_EDGE = pa.array([b"\xff"])  # no form is spelled so, since it is not UTF-8
_EDGE_INDEX = 0
_STORED = "<i2"


class FoldedForms:
    """The forms that have been folded. Each has its rows, and its group and set of tags. The first is the edge."""

    def __init__(self, vocabulary: Vocabulary, weights: Weights, pins: Pins) -> None:
        self._vocabulary = vocabulary
        self._layout = weights.layout
        self._pins = pins
        self._unfolded = kernel.Unfolded(weights.matrix, weights.layout.slot_offsets, vocabulary.bias)
        self._ceilings = kernel.ceilings_of(pins.tag_sets)
        self._row_shape = (kernel.WIDTH, kernel.lanes_for(weights.matrix.shape[1]))

        self._forms = StringMemo(np.empty((0, *self._row_shape), np.int16), np.empty((0, 2), np.int32))
        self._forms.numbers(_EDGE, lambda _: self._fold_edge())

    @property
    def nbytes(self) -> int:
        return self._forms.nbytes

    def for_kernel(self, forms: pl.Series) -> kernel.Forms:
        """A text's forms, with their rows where they lie in the cache. Those that are new are folded first."""
        indices = np.append(self._indices_of(forms), np.int32(_EDGE_INDEX))
        rows, groups_and_sets = self._forms.columns
        groups, tag_sets = groups_and_sets.take(indices, axis=0).T
        return kernel.Forms(kernel.records_of(indices, groups, tag_sets), rows, self._ceilings)

    def to_table(self, forms: pl.Series) -> pl.DataFrame:
        """Some forms, each with its `group`, and its folded `rows` as bytes."""
        indices = self._indices_of(forms)
        rows, groups_and_sets = self._forms.columns
        as_bytes = pa.binary(rows[0].nbytes)
        folded = pa.Array.from_buffers(as_bytes, len(forms), [None, pa.py_buffer(rows[indices].astype(_STORED))])
        return pl.DataFrame({"form": forms, "group": groups_and_sets[indices, 0], "rows": pl.Series(folded)})

    def add_table(self, table: pl.DataFrame) -> None:
        """Take up what `to_table` gave."""
        data, _ = utf8_buffers(table["rows"].to_arrow().view(pa.large_string()))
        rows = data.view(_STORED).reshape(len(table), *self._row_shape)
        groups = table["group"].clip(0, len(self._layout.groups) - 1)  # the kernel trusts them, whoever made the file
        groups_and_sets = np.column_stack([groups, self._pins.sets_of(table["form"])])
        self._forms.numbers(table["form"].to_arrow(), lambda new: (rows[new], groups_and_sets[new]))

    def _indices_of(self, forms: pl.Series) -> Array:
        return self._forms.numbers(forms.to_arrow(), lambda new: self._fold(forms.gather(new)))

    def _fold(self, forms: pl.Series) -> tuple[Array, Array]:
        features = FormFeatures(self._vocabulary, forms)
        return self._columns_of(self._layout.encode(features), features.entries, self._pins.sets_of(forms))

    def _fold_edge(self) -> tuple[Array, Array]:
        no_entries = np.zeros(0, np.int32)
        return self._columns_of(self._layout.encode_edge(), no_entries, np.array([NOT_PINNED]))

    def _columns_of(self, encoded: EncodedForms, entries: Array, tag_sets: Array) -> tuple[Array, Array]:
        rows = pooled_empty(len(tag_sets) * math.prod(self._row_shape), np.int16).reshape(-1, *self._row_shape)
        kernel.fold(encoded.rows, entries, self._unfolded, rows)
        return rows, np.column_stack([encoded.groups, tag_sets])


def pairs_for_kernel(weights: Weights) -> kernel.Pairs:
    """The weights of pairs. Most pairs have none, and share one row of zeros."""
    layout = weights.layout
    all_pairs = weights.matrix[layout.pair_starts[0] :]
    weighted = np.flatnonzero(all_pairs.any(1))
    rows = kernel.leads(np.concatenate([weights.matrix[[NO_ROW]], all_pairs[weighted]]))
    row_of_pair = np.zeros((len(PAIR_SLOTS), len(layout.groups), len(layout.groups)), np.int32)
    row_of_pair.ravel()[weighted] = np.arange(1, len(weighted) + 1)
    aligned_rows = append_rows(rows[:0], 0, rows)  # a copy that starts on a cache line
    return kernel.Pairs(row_of_pair, aligned_rows)
