import itertools

import numpy as np
import pytest

from corpusdb.methods.common.lattice import Expectations, Lattice

EDGE = 3


def sum_over_every_path(lattice, emissions, transitions):
    """What forward-backward finds, by listing each sentence's paths."""
    posteriors = np.zeros(len(emissions))
    counts = np.zeros(transitions.shape)
    log_likelihood = 0
    for start, end in itertools.pairwise(lattice.sentence_offsets):
        cells_by_token = [range(*lattice.cell_offsets[token : token + 2]) for token in range(start, end)]
        paths = [list(cells) for cells in itertools.product(*cells_by_token)]
        steps = [transitions_taken(lattice.states[path], len(transitions)) for path in paths]
        weights = [
            emissions[path].prod() * np.prod([transitions[step] for step in taken])
            for path, taken in zip(paths, steps, strict=True)
        ]
        log_likelihood += np.log(sum(weights))
        for path, taken, weight in zip(paths, steps, weights, strict=True):
            posteriors[path] += weight / sum(weights)
            for step in taken:
                counts[step] += weight / sum(weights)
    return Expectations(posteriors, counts, log_likelihood)


def transitions_taken(states, histories):
    padded = [EDGE, EDGE, *states, EDGE]
    return [(a % histories, b, c) for a, b, c in zip(padded, padded[1:], padded[2:], strict=False)]


@pytest.mark.parametrize("histories", [1, 4], ids=["bigrams", "trigrams"])
def test_forward_backward_matches_summing_over_every_path(histories):
    random = np.random.default_rng(histories)
    possible = np.array([[1, 1, 0], [0, 1, 0], [1, 1, 1]])
    lattice = Lattice.of(possible, kinds=np.array([0, 2, 2, 1, 0, 2]), sentence_offsets=np.array([0, 1, 6]))
    emissions = random.random(len(lattice.states))
    transitions = random.dirichlet(np.ones(4), (histories, 4))

    expected = sum_over_every_path(lattice, emissions, transitions)
    found = lattice.forward_backward(emissions, transitions)
    assert np.allclose(found.posteriors, expected.posteriors)
    assert np.allclose(found.counts, expected.counts)
    assert np.isclose(found.log_likelihood, expected.log_likelihood)


def test_a_lattice_taken_from_another_finds_its_values_there():
    matrix = np.array([[0, 1, 2], [3, 0, 0], [4, 0, 5]])
    of_kinds = Lattice.of_kinds(matrix)
    of_text = of_kinds.take(np.array([2, 1, 2]), sentence_offsets=np.array([0, 3]))
    assert of_text.cell_offsets.tolist() == [0, 2, 3, 5]
    assert of_text.states.tolist() == [0, 2, 0, 0, 2]
    assert of_text.gather(of_kinds.gather(matrix)).tolist() == [4, 5, 3, 4, 5]
