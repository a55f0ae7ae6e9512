"""Each token's possible states, and the forward-backward algorithm over them. Shared by `auto` and `hmm`.

Most words can take only a few of the states, so the lattice holds only those. A cell is one possible state of one
token, and values such as posteriors are flat arrays with one number a cell. For "the can", where "the" is a DET, and
"can" a NOUN or an AUX, there are three cells: `states` is DET NOUN AUX, and `cell_offsets` is 0 1 3.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of
from corpusdb.native.compiling import kernel

_MAX_STATES = 1 << 15  # they are numbered in int16
_HISTORY = 2  # the states that a trigram's last depends on, and so the edge columns before a sentence


class Expectations(NamedTuple):
    posteriors: Array  # float32, per cell
    counts: Array  # float64, shaped like the transitions: how often each is expected to be taken
    log_likelihood: float


class Lattice(NamedTuple):
    sentence_offsets: Array  # int64: each sentence's first token, then the number of tokens
    cell_offsets: Array  # int64: each token's first cell, then the number of cells
    states: Array  # int16, per cell
    entries: Array  # int32, per cell: its index in what the lattice was made from, a flattened matrix or a lattice

    @classmethod
    def of(cls, possible: Array, kinds: Array, sentence_offsets: Array) -> "Lattice":
        """The lattice of a text. `kinds` gives each token's kind, such as its word or its ambiguity class.

        `possible` is [kind, state], and is not 0 where that kind of token can take that state.
        """
        of_kinds = cls.of_kinds(possible)
        of_text = of_kinds.take(kinds, sentence_offsets)
        return of_text._replace(entries=of_text.gather(of_kinds.entries))

    @classmethod
    def of_kinds(cls, possible: Array) -> "Lattice":
        """With one token of each kind, as if they were a sentence. Its values are a sparse [kind, state] matrix."""
        kind_count, state_count = possible.shape
        entries = np.flatnonzero(possible != 0).astype(np.int32)
        kinds, states = np.divmod(entries, state_count)
        return cls(
            sentence_offsets=np.array([0, kind_count]),
            cell_offsets=offsets_of(np.bincount(kinds, minlength=kind_count)),
            states=states.astype(np.int16),
            entries=entries,
        )

    def take(self, tokens: Array, sentence_offsets: Array) -> "Lattice":
        """The lattice of a text made of these tokens. Its entries are the cells that they have here."""
        first_cells = self.cell_offsets.take(tokens)
        widths = self.cell_offsets[1:].take(tokens) - first_cells
        cells = concatenated_ranges(first_cells, widths)
        return Lattice(
            sentence_offsets=sentence_offsets,
            cell_offsets=offsets_of(widths),
            states=self.states.take(cells),
            entries=cells,
        )

    def gather(self, values: Array) -> Array:
        """Each cell's value, from those of the [kind, state] matrix or the lattice that this one was made from."""
        return values.take(self.entries)

    def per_cell(self, values: Array) -> Array:
        """Each token's value, repeated for its cells."""
        return np.repeat(values, np.diff(self.cell_offsets))

    def total(self, values: Array, states: Array | None = None) -> Array:
        """Per token, the sum over its cells, or over those of the states that the mask `states` marks."""
        if states is None:
            states = np.ones(_MAX_STATES, bool)
        totals = np.zeros(len(self.cell_offsets) - 1, np.float32)
        _add_totals(self.cell_offsets, self.states, values, states, totals)
        return totals

    def normalised(self, values: Array) -> Array:
        """Scaled so that each token's cells add up to 1."""
        return values / self.per_cell(self.total(values))

    def forward_backward(self, emissions: Array, transitions: Array) -> Expectations:
        """The expectation step of Baum-Welch.

        `emissions` has a number a cell. `transitions` is P(c | a, b) as [a, b, c], where the last state stands for the
        sentence's edge. For a bigram model its first axis has length 1.
        """
        posteriors = np.zeros(len(self.states), np.float32)
        counts = np.zeros(transitions.shape)
        trellis = _Trellis.for_lattice(self, edge=transitions.shape[1] - 1)
        log_likelihood = _forward_backward(self, trellis, emissions, transitions, posteriors, counts)
        return Expectations(posteriors, counts, log_likelihood)


class _Trellis(NamedTuple):
    """One sentence at a time, with a column for each token. Two columns for the edge stand before it, and one after.

    A column's cells are numbered from 0. The kernels call those of three adjacent columns x, y and z.
    """

    widths: Array  # uint32 [column]: its number of cells
    states: Array  # uint32 [column, cell]
    emissions: Array  # float64 [column, cell]; the forward pass divides them by the total of the column before
    alpha: Array  # float64 [column, y, z]: the ways to arrive at cell y of the column before and cell z of this one
    totals: Array  # float64 [column]: the sum of its `alpha`
    betas: Array  # float64 [column % 2, y, z]: the ways to go on from there, times z's emission

    @classmethod
    def for_lattice(cls, lattice: Lattice, edge: int) -> "_Trellis":
        """With room for any of its sentences, and with the state `edge` in every column."""
        columns = _HISTORY + np.diff(lattice.sentence_offsets).max() + 1
        widest = np.diff(lattice.cell_offsets).max()
        return cls(
            widths=np.ones(columns, np.uint32),
            states=np.full((columns, widest), edge, np.uint32),
            emissions=np.ones((columns, widest)),
            alpha=np.ones((columns, widest, widest)),
            totals=np.ones(columns),
            betas=np.ones((2, widest, widest)),
        )


@kernel()
def _add_totals(cell_offsets: Array, states: Array, values: Array, is_wanted: Array, totals: Array) -> None:
    """Add `Lattice.total` to `totals`, which is float32 [token]."""
    for token in range(len(totals)):
        for cell in range(cell_offsets[token], cell_offsets[token + 1]):
            totals[token] += values[cell] * is_wanted[states[cell]]


@kernel()
def _forward_backward(
    lattice: Lattice, trellis: _Trellis, emissions: Array, transitions: Array, posteriors: Array, counts: Array
) -> float:
    """Fill `posteriors` and add to `counts`, which are as in `Expectations`, and return the log likelihood.

    A path picks one cell for each token, and weighs the product of its emissions and transitions. A cell's posterior is
    the share of the weight of all paths that goes through it. There are too many paths to list. But a trigram model
    remembers only two states, so all the paths that reach the same two adjacent cells go on alike, and can be added up
    there. The forward pass adds up the ways to arrive at each such pair (alpha), and the backward pass the ways to go
    on from it (beta). Alpha times beta is the weight of all the paths through the pair.

    These products would underflow in a long sentence, so each column's emissions are divided by the total of the
    column before. The sentence's likelihood is then the product of the totals.

    tests/methods/common/test_lattice.py compares the results with a sum over every path.
    """
    sentence_offsets = lattice.sentence_offsets
    edge = transitions.shape[1] - 1
    log_likelihood = 0.0
    for sentence in range(len(sentence_offsets) - 1):
        cell_offsets = lattice.cell_offsets[sentence_offsets[sentence] : sentence_offsets[sentence + 1] + 1]
        last = _fill_columns(trellis, cell_offsets, lattice.states, emissions, edge)
        log_likelihood = _forward(trellis, last, transitions, log_likelihood)
        _backward(trellis, cell_offsets, transitions, posteriors, counts)
    return log_likelihood


@kernel()
def _fill_columns(trellis: _Trellis, cell_offsets: Array, states: Array, emissions: Array, edge: int) -> int:
    """Copy in a sentence, given by its part of the lattice's `cell_offsets`. Returns the last column, the edge's."""
    length = len(cell_offsets) - 1
    for token in range(length):
        column = _HISTORY + token
        first_cell = cell_offsets[token]
        trellis.widths[column] = cell_offsets[token + 1] - first_cell
        for z in range(trellis.widths[column]):
            trellis.states[column, z] = states[first_cell + z]
            trellis.emissions[column, z] = emissions[first_cell + z]
    last = _HISTORY + length
    trellis.widths[last] = 1
    trellis.states[last, 0] = edge
    trellis.emissions[last, 0] = 1.0
    return last


@kernel()
def _forward(trellis: _Trellis, last: int, transitions: Array, log_likelihood: float) -> float:
    """Fill `alpha` and `totals` up to the last column. Returns `log_likelihood` with this sentence's added."""
    widths, states, emissions, alpha, totals, _ = trellis
    is_trigram = transitions.shape[0] > 1
    for column in range(_HISTORY, last + 1):
        scale = 1 / totals[column - 1]
        total = 0.0
        for z in range(widths[column]):
            emissions[column, z] *= scale
            for y in range(widths[column - 1]):
                arriving = 0.0
                for x in range(widths[column - 2]):
                    before = states[column - 2, x] if is_trigram else 0
                    arriving += alpha[column - 1, x, y] * transitions[before, states[column - 1, y], states[column, z]]
                alpha[column, y, z] = arriving * emissions[column, z]
                total += alpha[column, y, z]
        totals[column] = total
        log_likelihood += np.log(total)
    return log_likelihood


@kernel()
def _backward(trellis: _Trellis, cell_offsets: Array, transitions: Array, posteriors: Array, counts: Array) -> None:
    """Go from the last column to the first. Each adds to `counts`, and gives the `posteriors` of the one before."""
    widths, states, emissions, alpha, totals, betas = trellis
    is_trigram = transitions.shape[0] > 1
    last = _HISTORY + len(cell_offsets) - 1
    for y in range(widths[last - 1]):
        betas[last % 2, y, 0] = emissions[last, 0] / totals[last]
    for column in range(last, _HISTORY - 1, -1):
        beta = betas[column % 2]
        earlier_beta = betas[(column - 1) % 2]
        for y in range(widths[column - 1]):
            previous = states[column - 1, y]
            posterior = 0.0
            for x in range(widths[column - 2]):
                before = states[column - 2, x] if is_trigram else 0
                arriving = alpha[column - 1, x, y]
                leaving = 0.0
                for z in range(widths[column]):
                    onward = transitions[before, previous, states[column, z]] * beta[y, z]
                    counts[before, previous, states[column, z]] += arriving * onward
                    leaving += onward
                posterior += arriving * leaving
                earlier_beta[x, y] = leaving * emissions[column - 1, y]
            if column > _HISTORY:
                posteriors[cell_offsets[column - 1 - _HISTORY] + y] = posterior
