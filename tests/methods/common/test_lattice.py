import itertools

import numpy as np
import pytest

from corpusdb.methods.common.lattice import Lattice


@pytest.mark.parametrize("history", [1, 4])
def test_forward_backward_matches_summing_over_every_path(history):
    random = np.random.default_rng(history)
    possible = np.array([[1, 1, 0], [0, 1, 0], [1, 1, 1]])
    kinds, sentence_offsets = np.array([0, 2, 2, 1, 0, 2]), np.array([0, 1, 6])
    lattice = Lattice.of(possible, kinds, sentence_offsets)
    emissions, transitions = random.random(len(lattice.states)), random.dirichlet(np.ones(4), (history, 4))
    posteriors, counts, likelihood = np.zeros(len(emissions)), np.zeros(transitions.shape), 0
    for begin, end in itertools.pairwise(sentence_offsets):
        paths = list(itertools.product(*(range(*lattice.firsts[t : t + 2]) for t in range(begin, end))))
        states = [[3, 3, *lattice.states[list(path)], 3] for path in paths]
        steps = [[(a % history, b, c) for a, b, c in zip(s, s[1:], s[2:], strict=False)] for s in states]
        weights = [
            emissions[list(p)].prod() * np.prod([transitions[t] for t in s]) for p, s in zip(paths, steps, strict=True)
        ]
        likelihood += np.log(sum(weights))
        for path, taken, weight in zip(paths, steps, weights, strict=True):
            posteriors[list(path)] += weight / sum(weights)
            for step in taken:
                counts[step] += weight / sum(weights)
    found = lattice.forward_backward(emissions, transitions)
    assert np.allclose(found[0], posteriors) and np.allclose(found[1], counts) and np.isclose(found[2], likelihood)
