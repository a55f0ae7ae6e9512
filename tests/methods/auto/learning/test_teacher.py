import numpy as np
import pytest

from corpusdb.methods.auto.learning import factors, teacher


@pytest.fixture
def taught(stage_1, monkeypatch):
    """A teacher that has learned from the examples in so many parts. Nouns and adjectives are rivals."""
    grammar, prior, text = stage_1
    monkeypatch.setattr(grammar, "rivals", [np.array(grammar.states) == state for state in ("NN", "JJ")])

    def teach(parts, workers=1):
        monkeypatch.setattr(factors, "PART_TOKENS", len(text) / parts)
        learner = teacher.Teacher(grammar, prior, factors.weigh_tokens(grammar, prior, text, workers), workers)
        learner.learn_transitions()
        learner.learn_lexicon()
        return learner

    return teach


def test_parts_add_up_to_the_whole(taught):
    whole = taught(parts=1)
    in_parts = taught(parts=5)
    assert np.allclose(in_parts.labels(), whole.labels(), atol=1e-4)
    assert np.allclose(in_parts.learned_lexicon(), whole.learned_lexicon(), atol=1e-4)
    assert np.allclose(in_parts.transitions, whole.transitions, atol=1e-4)
    assert np.allclose(in_parts.scores, whole.scores)


def test_each_tokens_labels_add_up_to_1(taught):
    assert np.allclose(taught(parts=5).labels().sum(1), 1, atol=1e-5)


def test_workers_change_no_bit(taught):
    alone = taught(parts=12, workers=1)
    together = taught(parts=12, workers=3)
    assert np.array_equal(together.labels(), alone.labels())
    assert np.array_equal(together.learned_lexicon(), alone.learned_lexicon())
    assert np.array_equal(together.transitions, alone.transitions)
