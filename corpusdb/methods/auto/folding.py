"""The weights as the tagging kernel reads them: each form folded once, when a worker first meets it.

`kernel.py` explains what folding is.
"""

import numpy as np
import polars as pl

from corpusdb.methods.auto import kernel
from corpusdb.methods.auto.features import FormFeatures
from corpusdb.methods.auto.layout import NO_ROW, PAIR_SLOTS
from corpusdb.methods.auto.pins import NOT_PINNED, Pins
from corpusdb.methods.auto.vocabulary import Vocabulary
from corpusdb.methods.auto.weights import Weights
from corpusdb.native.arrays import append_rows, utf8_buffers, with_capacity
from corpusdb.native.string_table import StringTable

_EDGE_INDEX = 0


class FoldedForms:
    """A worker's cache of the forms that it has folded. The edge has index 0, and the form with code n has n + 1."""

    def __init__(self, vocabulary: Vocabulary, weights: Weights, pins: Pins) -> None:
        self._vocabulary = vocabulary
        self._layout = weights.layout
        self._pins = pins
        self._unfolded = kernel.Unfolded(weights.matrix, weights.layout.slot_offsets, vocabulary.bias)
        self._ceilings = kernel.ceilings_of(pins.tag_sets)

        self._forms = StringTable()
        edge = self._layout.encode_edge()
        self._rows = np.empty((1, kernel.WIDTH, kernel.lanes_for(weights.matrix.shape[1])), np.int16)
        no_entries = np.zeros(0, np.int32)
        kernel.fold(edge.rows, no_entries, self._unfolded, self._rows)
        self._records = kernel.records_of(indices=[_EDGE_INDEX], groups=edge.groups, tag_sets=[NOT_PINNED])

    @property
    def nbytes(self) -> int:
        bytes_per_form = self._rows[0].nbytes + self._records[0].nbytes
        return self._forms.nbytes + self._forms.count * bytes_per_form

    def for_kernel(self, forms: pl.Series) -> kernel.Forms:
        """A text's forms, with their rows where they lie in the cache. Those that are new are folded first."""
        known_count = self._forms.count
        codes = self._forms.add(*utf8_buffers(forms.to_arrow()))
        if self._forms.count > known_count:
            self._fold(pl.Series("form", self._forms.strings()[known_count:]), start=known_count + 1)
        indices = np.append(codes + 1, np.int32(_EDGE_INDEX))
        return kernel.Forms(self._records.take(indices, axis=0), self._rows, self._ceilings)

    def _fold(self, forms: pl.Series, start: int) -> None:
        """Fill in the rows and the records of new forms, from the index `start` on."""
        end = start + len(forms)
        if end > len(self._rows):
            self._rows = with_capacity(self._rows[:start], end)
        features = FormFeatures(self._vocabulary, forms)
        encoded = self._layout.encode(features)
        kernel.fold(encoded.rows, features.entries, self._unfolded, self._rows[start:end])
        records = kernel.records_of(np.arange(start, end), encoded.groups, self._pins.sets_of(forms))
        self._records = append_rows(self._records, start, records)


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
