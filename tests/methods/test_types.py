import itertools
import math
from collections import Counter

import numpy as np
import pytest

from corpusdb.methods.types.sampler import Chain, Words

SENTENCES = [[0, 1, 1, 2], [0, 3], [4], [3, 0, 1, 3, 3, 2]]
FEATURES = np.array([[0, 0], [1, 0], [1, 1], [2, 0], [0, 1]])
TAGS, ALPHA, BETA = 3, 0.1, 0.7


def urn(draws, sizes, concentration):
    """The probability of (urn, ball) draws in turn, each ball going back with a copy: a Dirichlet, integrated out."""
    seen, totals, probability = Counter(), Counter(), 1.0
    for name, ball in draws:
        probability *= (seen[name, ball] + concentration) / (totals[name] + sizes(name) * concentration)
        seen[name, ball] += 1
        totals[name] += 1
    return probability


def joint(tags, tag_prior, uses_features):
    transitions = [pair for words in SENTENCES for pair in itertools.pairwise([TAGS, *(tags[w] for w in words), TAGS])]
    probability = urn(transitions, lambda _: TAGS + 1, ALPHA) * urn(
        [(tags[w], w) for s in SENTENCES for w in s], tags.count, ALPHA
    )
    if tag_prior:
        probability *= urn([(None, tag) for tag in tags], lambda _: TAGS, BETA)
    if uses_features:
        draws = [
            ((tag, feature), value)
            for tag, values in zip(tags, FEATURES, strict=True)
            for feature, value in enumerate(values)
        ]
        probability *= urn(draws, lambda name: [3, 2][name[1]], BETA)
    return probability


@pytest.mark.parametrize("variant", [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("tags", [[0, 1, 1, 2, 0], [0, 0, 0, 0, 1]])
def test_the_conditional_is_the_ratio_of_joint_probabilities(variant, tags):
    bigrams = Counter(pair for words in SENTENCES for pair in itertools.pairwise([5, *words, 5]))
    words = Words.of(*np.array(list(bigrams)).T, np.array(list(bigrams.values())), FEATURES)
    chain = Chain.of(words, np.array(tags), TAGS, ALPHA, BETA, *variant)
    for word in range(5):
        joints = np.array([joint([*tags[:word], tag, *tags[word + 1 :]], *variant) for tag in range(TAGS)])
        assert np.allclose(chain.conditional(word), joints / joints.sum(), rtol=1e-9, atol=0)
    before = chain.log_joint()
    chain.sweep(np.full(5, 100.0), np.array([0.9, 0.1, 0.5, 0.1, 0.9]))
    assert math.isclose(
        chain.log_joint() - before, math.log(joint(chain.state.tags[:-1].tolist(), *variant) / joint(tags, *variant))
    )


def test_a_toy_grammar_is_recovered_and_an_unseen_word_goes_by_its_ending(bench):
    words = itertools.product(["the", "a", "one"], ["cats", "bats", "rats", "gnats"], ["walked", "jumped", "talked"])
    bench.put("c.txt", "".join(f"{d}/D {n}/N {v}/V\n" for d, n, v in words), format="slash", lang="xx")
    bench.train("types", "c", tags=3)
    scores = bench.evaluate("c", "types")
    assert [scores[key] for key in ("many_to_one", "one_to_one", "v_measure", "type_accuracy")] == pytest.approx(
        [1] * 4
    )
    tags = dict(bench.model("types").tag("walked blicked cats wugats"))
    assert tags["walked"] == tags["blicked"] != tags["cats"] == tags["wugats"]
