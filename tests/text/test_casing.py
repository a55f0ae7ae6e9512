import polars as pl
import pytest

from corpusdb.text.casing import ALL_CAPITALS, CAPITAL, HEADLINE, INITIAL, LOWER, MIDDLE, NO_LETTER, cases, places
from corpusdb.text.sentences import Sentences


def test_a_forms_case():
    forms = pl.Series(["dog", "Dog", "DOG", "I", "3"])
    assert cases(forms).tolist() == [LOWER, CAPITAL, ALL_CAPITALS, CAPITAL, NO_LETTER]


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("We met Ann", [INITIAL, MIDDLE, MIDDLE]),
        ('he said " Go', [INITIAL, MIDDLE, MIDDLE, INITIAL]),
        ("— Go — now", [INITIAL, INITIAL, MIDDLE, MIDDLE]),
        ("Dog Bites Man", [INITIAL, HEADLINE, HEADLINE]),
        ("Yes !", [INITIAL, MIDDLE]),
    ],
)
def test_a_tokens_place(sentence, expected):
    assert places(Sentences.of_lists([sentence.split()])).tolist() == expected
