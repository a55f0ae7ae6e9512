"""Each token's possible states, and the hidden Markov model's two passes over them. Shared by `auto` and `hmm`."""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of
from corpusdb.native.compiling import kernel


class Lattice(NamedTuple):
    """A cell is one possible state of one token. The state numbered last stands for the sentence's edge."""

    sentence_offsets: Array  # each sentence's first token, then the number of tokens
    firsts: Array  # each token's first cell, then the number of cells
    states: Array  # per cell
    entries: Array  # per cell, its index in the flattened [kind, state] matrix that the lattice was made from

    @classmethod
    def of(cls, possible: Array, kinds: Array, sentence_offsets: Array) -> "Lattice":
        """`possible` is [kind, state]; `kinds` gives each token's kind, such as its word or ambiguity class."""
        widths = np.count_nonzero(possible, axis=1)
        cells = concatenated_ranges(offsets_of(widths)[kinds], widths[kinds])
        entries = np.flatnonzero(possible).astype(np.int32)
        return cls(
            sentence_offsets,
            offsets_of(widths[kinds]),
            (entries % possible.shape[1]).astype(np.int16)[cells],
            entries[cells],
        )

    def per_cell(self, values: Array) -> Array:
        return np.repeat(values, np.diff(self.firsts))

    def total(self, values: Array, states: Array | None = None) -> Array:
        """Per token, the sum over its cells, or over those of the states marked in `states`."""
        return _total(self.firsts, self.states, values, np.ones(1 << 15, bool) if states is None else states)

    def normalised(self, values: Array) -> Array:
        return values / self.per_cell(self.total(values))

    def forward_backward(self, emissions: Array, transitions: Array) -> tuple[Array, Array, float]:
        """Each cell's posterior, the expected count of each transition, and the log likelihood.

        `transitions` is P(c | a, b) as [a, b, c]. For a bigram model its first axis has length 1.
        """
        posteriors, counts = np.zeros(len(self.states), np.float32), np.zeros(transitions.shape)
        likelihood = _forward_backward(self, emissions, transitions, posteriors, counts)
        return posteriors, counts, likelihood


@kernel()
def _total(firsts: Array, states: Array, values: Array, wanted: Array) -> Array:
    totals = np.zeros(len(firsts) - 1, np.float32)
    for token in range(len(totals)):
        for cell in range(firsts[token], firsts[token + 1]):
            totals[token] += values[cell] * wanted[states[cell]]
    return totals


@kernel(error_model="numpy")
def _forward_backward(
    lattice: Lattice, emissions: Array, transitions: Array, posteriors: Array, counts: Array
) -> float:
    # Column i + 2 is token i; two edge columns stand before the sentence and one after it.
    # alpha[i, y, z] and beta[y, z] are over the states of columns i - 1 and i, scaled to stay in range.
    sentence_offsets, firsts, states, _ = lattice
    edge, is_trigram = transitions.shape[1] - 1, transitions.shape[0] > 1
    columns, widest = np.max(np.diff(sentence_offsets)) + 3, np.max(np.diff(firsts))
    state, width = np.full((columns, widest), edge), np.ones(columns, np.int64)
    emission, scale = np.ones((columns, widest)), np.ones(columns)
    alpha, beta, earlier = np.ones((columns, widest, widest)), np.ones((widest, widest)), np.ones((widest, widest))
    likelihood = 0.0
    for sentence in range(len(sentence_offsets) - 1):
        shift, last = sentence_offsets[sentence] - 2, sentence_offsets[sentence + 1] - sentence_offsets[sentence] + 2
        for i in range(2, last):
            width[i] = firsts[shift + i + 1] - firsts[shift + i]
            for z in range(width[i]):
                state[i, z], emission[i, z] = states[firsts[shift + i] + z], emissions[firsts[shift + i] + z]
        width[last], state[last, 0], emission[last, 0] = 1, edge, 1.0

        for i in range(2, last + 1):
            total = 0.0
            for y in range(width[i - 1]):
                for z in range(width[i]):
                    arriving = 0.0
                    for x in range(width[i - 2]):
                        arriving += (
                            alpha[i - 1, x, y] * transitions[state[i - 2, x] * is_trigram, state[i - 1, y], state[i, z]]
                        )
                    alpha[i, y, z] = arriving * emission[i, z]
                    total += alpha[i, y, z]
            scale[i] = 1 / total
            likelihood += np.log(total)
            for y in range(width[i - 1]):
                for z in range(width[i]):
                    alpha[i, y, z] *= scale[i]

        beta[:, 0] = 1.0
        for i in range(last, 1, -1):
            for y in range(width[i - 1]):
                for z in range(width[i]):
                    if i < last:
                        posteriors[firsts[shift + i] + z] += alpha[i, y, z] * beta[y, z]
                    beta[y, z] *= emission[i, z] * scale[i]
            for x in range(width[i - 2]):
                a = state[i - 2, x] * is_trigram
                for y in range(width[i - 1]):
                    b, leaving, before = state[i - 1, y], 0.0, alpha[i - 1, x, y]
                    for z in range(width[i]):
                        onward = transitions[a, b, state[i, z]] * beta[y, z]
                        counts[a, b, state[i, z]] += before * onward
                        leaving += onward
                    earlier[x, y] = leaving
            beta, earlier = earlier, beta
    return likelihood
