import polars as pl

from corpusdb.languages.listings import first_match


def test_a_word_gets_the_first_pattern_that_it_matches():
    words = pl.Series(["sing", "walked", "cats", "is", "x", "kings"])
    assert first_match(words, ["ing", "ed$", "..s$", "s$"]).tolist() == [0, 1, 2, 3, -1, 0]


def test_with_no_patterns_no_word_matches():
    assert first_match(pl.Series(["a"]), []).tolist() == [-1]
