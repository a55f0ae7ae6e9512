import polars as pl
import pytest

from corpusdb.text.spelling import normalise


@pytest.mark.parametrize(
    ("written", "word"),
    [
        ("re-\njected", "rejected"),
        ("n&#39;t", "n't"),
        ("\u200eIt\u2060", "It"),
        ("cafe\u0301", "café"),
        ("ﬁn’s", "fin's"),
    ],
)
def test_two_spellings_are_one_word_in_polars_and_in_sql(ready, written, word):
    assert normalise(pl.Series([written])).item() == word
    assert ready.sql("select spelling(?)", [written]).fetchall() == [(word,)]
