from collections import Counter
from itertools import pairwise

import pytest


def test_matches_are_listed_by_frequency(small):
    assert small.search('[lemma="dog|see"]', by="lemma").rows() == [("dog", 3), ("see", 2)]
    assert small.search("do n't", by="word").rows() == [("do n't", 2)]


def test_matches_are_counted_per_value_of_a_column(small):
    assert small.search("dog*", per="YEAR").rows() == [(1, 1, 14, 71428.57), (2, 2, 12, 166666.67)]


def pairs_with_a_noun(tokens):
    """Each token before a noun, with that noun."""
    return [(first, second) for first, second in pairwise(tokens) if second.tag == "NOUN" and second.position > 1]


@pytest.mark.slow
def test_a_list_of_words_is_that_of_the_slow_reference(drawn, drawn_tokens):
    assert dict(drawn.search("[]", by="word").rows()) == Counter(token.spelling for token in drawn_tokens)


@pytest.mark.slow
def test_a_list_of_phrases_is_that_of_the_slow_reference(drawn, drawn_tokens):
    expected = Counter(f"{first.spelling} {second.spelling}" for first, second in pairs_with_a_noun(drawn_tokens))
    assert dict(drawn.search("* NOUN", by="word").rows()) == expected


@pytest.mark.slow
def test_rates_per_million_are_those_of_the_slow_reference(drawn, drawn_tokens):
    sizes = Counter(token.genre for token in drawn_tokens)
    counts = Counter(first.genre for first, _ in pairs_with_a_noun(drawn_tokens))
    expected = [(genre, counts[genre], sizes[genre], round(1e6 * counts[genre] / sizes[genre], 2)) for genre in "xy"]
    assert drawn.search("* NOUN", per="genre").rows() == expected
