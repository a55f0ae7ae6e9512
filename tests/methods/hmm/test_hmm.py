import itertools

import numpy as np
import pytest

from corpusdb.methods.common.ambiguity.encoding import ClassTags
from corpusdb.methods.hmm.learner import baum_welch
from corpusdb.methods.hmm.tagger import Parameters, viterbi

IS_MEMBER = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 1, 1], [1, 1, 1]], bool)  # five classes of three tags
EDGE = 3


@pytest.mark.parametrize("start", ["uniform", "counts"])
def test_baum_welch_never_lowers_the_likelihood(start):
    observed = np.cumsum(np.random.default_rng(1).integers(1, 3, 400)) % 5
    _, likelihoods = baum_welch(
        is_member=IS_MEMBER, observed=observed, sentence_offsets=np.arange(0, 401, 8), start=start, iterations=15
    )
    assert np.diff(likelihoods).min() > -1e-7
    assert likelihoods[-1] > likelihoods[0] + 0.01


def test_a_start_from_counts_shares_each_token_equally_among_its_tags():
    # One sentence: a word with tag 0, and then one with tags 1 and 2.
    counts, _ = baum_welch(
        is_member=IS_MEMBER, observed=np.array([0, 3]), sentence_offsets=np.array([0, 2]), start="counts", iterations=0
    )
    assert counts.emissions[0].tolist() == [1, 0, 0]
    assert counts.emissions[3].tolist() == [0, 0.5, 0.5]
    assert counts.transitions.tolist() == [[0, 0.5, 0.5, 0], [0, 0, 0, 0.5], [0, 0, 0, 0.5], [1, 0, 0, 0]]


def likeliest_path(classes, log_emissions, log_transitions):
    """Tries every path through one sentence."""

    def log_probability(path):
        return log_emissions[classes, path].sum() + log_transitions[(EDGE, *path), (*path, EDGE)].sum()

    choices = [np.flatnonzero(IS_MEMBER[class_id]) for class_id in classes]
    return max(itertools.product(*choices), key=log_probability)


@pytest.mark.parametrize("seed", range(5))
def test_viterbi_matches_brute_force(seed):
    random = np.random.default_rng(seed)
    observed = random.integers(0, 5, 12).astype(np.int32)
    sentence_offsets = np.array([0, 1, 6, 12])
    log_emissions = np.log(random.random(IS_MEMBER.shape))
    log_transitions = np.log(random.random((4, 4)))
    expected = []
    for begin, end in itertools.pairwise(sentence_offsets):
        expected += likeliest_path(observed[begin:end], log_emissions, log_transitions)
    parameters = Parameters(ClassTags.of(IS_MEMBER), log_emissions[IS_MEMBER], log_transitions)
    assert viterbi(observed, sentence_offsets, parameters).tolist() == expected


def test_a_tokens_rule_is_the_transition_that_led_to_its_tag(bench):
    bench.put("c.txt", "the cat\nthe cat\nthe run\nsleeps", format="tokenised")
    bench.train("hmm", "c", lexicon=str(bench.file("lexicon.tsv", "the\tD\ncat\tN\nsleeps\tV\nrun\tN V\n")))
    bench.tag("c", "hmm")
    query = "select t.tag, context, r.tag from tagged t join rules r using (rule) where sentence = 3 order by position"
    assert bench.rows(query) == [("D", "<edge>", "D"), ("N", "D", "N")]
