"""The sampler against the model's probability, worked out one token at a time."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from corpusdb.methods.types import sampler
from corpusdb.methods.types.chain import initial_state, priors_for
from corpusdb.methods.types.options import Options
from corpusdb.methods.types.word_types import Bigrams, WordTypes

SENTENCES = [[0, 1, 1, 2], [0, 3], [4], [3, 0, 1, 3, 3, 2]]
WORDS = 5  # also the number of the edge among the words
TAGS = 3  # and among the tags
FEATURES = np.array([[0, 0], [1, 0], [1, 1], [2, 0], [0, 1]])
VALUE_COUNTS = [3, 2]
ALPHA = 0.1
BETA = 0.7

pytestmark = [
    pytest.mark.parametrize("variant", ["1tw", "prior", "feats"]),
    pytest.mark.parametrize("tags", [[0, 1, 1, 2, 0], [0, 0, 0, 0, 1]]),
]


def urn(draws, size_of, concentration):
    """The probability of (urn, ball) draws in turn, each ball going back with a copy: a Dirichlet, integrated out."""
    seen = Counter()
    totals = Counter()
    probability = 1.0
    for name, ball in draws:
        probability *= (seen[name, ball] + concentration) / (totals[name] + size_of(name) * concentration)
        seen[name, ball] += 1
        totals[name] += 1
    return probability


def joint(tags, variant):
    """The probability of the corpus together with this tag for each word."""
    tagged = [[TAGS, *(tags[word] for word in sentence), TAGS] for sentence in SENTENCES]
    transitions = [pair for sentence in tagged for pair in itertools.pairwise(sentence)]
    emissions = [(tags[word], word) for sentence in SENTENCES for word in sentence]
    probability = urn(transitions, lambda _: TAGS + 1, ALPHA) * urn(emissions, tags.count, ALPHA)
    if variant != "1tw":
        probability *= urn([(None, tag) for tag in tags], lambda _: TAGS, BETA)
    if variant == "feats":
        for values, value_count in zip(FEATURES.T, VALUE_COUNTS, strict=True):
            probability *= urn(zip(tags, values, strict=True), lambda _, size=value_count: size, BETA)
    return probability


def start(tags, variant):
    """What the sampler's kernels take."""
    counts = Counter(pair for sentence in SENTENCES for pair in itertools.pairwise([WORDS, *sentence, WORDS]))
    left, right = np.array(list(counts)).T
    words = WordTypes.of(Bigrams(left, right, np.array(list(counts.values()))), FEATURES)
    priors = priors_for(Options(variant=variant, alpha=ALPHA, beta=BETA))
    return words, initial_state(words, np.array(tags), TAGS), priors


def test_the_conditional_is_the_ratio_of_joint_probabilities(variant, tags):
    words, state, priors = start(tags, variant)
    for word in range(WORDS):
        joints = np.array([joint([*tags[:word], tag, *tags[word + 1 :]], variant) for tag in range(TAGS)])
        assert np.allclose(sampler.conditional(words, state, priors, word), joints / joints.sum(), rtol=1e-9, atol=0)


def test_a_sweep_changes_the_log_joint_as_it_does_the_joint_probability(variant, tags):
    words, state, priors = start(tags, variant)
    before = sampler.log_joint(words, state, priors)
    sampler.sweep(words, state, priors, np.full(WORDS, 100.0), np.array([0.9, 0.1, 0.5, 0.1, 0.9]))
    new_tags = state.tags[:WORDS].tolist()
    assert new_tags != tags
    expected = math.log(joint(new_tags, variant) / joint(tags, variant))
    assert math.isclose(sampler.log_joint(words, state, priors) - before, expected)
