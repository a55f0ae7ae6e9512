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


def test_the_letters_that_normalising_passes_over_are_those_that_it_would_leave():
    letters = pl.Series([chr(code) for code in range(0x80, 0x500)])
    with_accent = normalise(letters + "e\u0301")
    assert (normalise(letters + "e").str.head(-1) == with_accent.str.head(-1)).all()
