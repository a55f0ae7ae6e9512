import itertools

import numpy as np
import pytest

from corpusdb.methods.hmm.learner import baum_welch
from corpusdb.methods.hmm.tagger import Chain, viterbi

MEMBERS = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 1, 1], [1, 1, 1]], bool)


@pytest.mark.parametrize("start", ["uniform", "counts"])
def test_baum_welch_never_lowers_the_likelihood(start):
    observed = np.cumsum(np.random.default_rng(1).integers(1, 3, 400)) % 5
    likelihoods = baum_welch(MEMBERS, observed, np.arange(0, 401, 8), start, 15)[2]
    assert np.diff(likelihoods).min() > -1e-7 and likelihoods[-1] > likelihoods[0] + 0.01


@pytest.mark.parametrize("seed", range(5))
def test_viterbi_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    observed, sentence_offsets = random.integers(0, 5, 12), np.array([0, 1, 6, 12])
    emissions, transitions = np.log(random.random(MEMBERS.shape)), np.log(random.random((4, 4)))
    expected = []
    for begin, end in itertools.pairwise(sentence_offsets):
        classes = observed[begin:end]
        paths = itertools.product(*(np.flatnonzero(MEMBERS[c]) for c in classes))
        expected += max(
            paths, key=lambda p, classes=classes: emissions[classes, p].sum() + transitions[(3, *p), (*p, 3)].sum()
        )
    firsts = np.append(0, np.cumsum(MEMBERS.sum(1)))
    assert (
        viterbi(
            observed, sentence_offsets, Chain(firsts, np.nonzero(MEMBERS)[1], emissions[MEMBERS], transitions)
        ).tolist()
        == expected
    )
