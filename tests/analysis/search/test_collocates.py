import math

import pytest


def test_the_measures_by_hand(small):
    """The node has 2 matches in 26 tokens; "a" has 2 tokens, both within two words before it."""
    [row] = small.collocates("cat", left=2, right=0, limit=1).to_dicts()
    expected = {
        "collocate": "a",
        "n": 2,
        "log_dice": 14,
        "mi": math.log2(13),
        "t_score": (2 - 4 / 26) / 2**0.5,
        "log_likelihood": 2 * (2 * math.log(2 / (4 / 26)) + 24 * math.log(24 / (24 * 24 / 26))),
        "total": 2,
    }
    assert row == pytest.approx(expected)


def test_only_the_lemmas_of_one_tag(small):
    assert small.collocates("cat", tag="VERB", by="lemma")["collocate"].to_list() == ["see"]


def test_a_word_that_does_not_occur_has_no_collocates(small):
    assert small.collocates("zebra").is_empty()
