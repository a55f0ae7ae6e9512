import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis import counting


def test_a_token_counts_once_and_a_row_of_word_counts_n_times():
    codes = np.array([2, 0, 2], np.int32)
    tokens = pa.table({"position": [1, 2, 3]})
    word_counts = pa.table({"n": [10, 20, 30]})
    assert sorted(counting.count_codes(codes, tokens).rows()) == [(0, 1), (2, 2)]
    assert sorted(counting.count_codes(codes, word_counts).rows()) == [(0, 20), (2, 40)]


def test_merging_on_the_way_changes_no_sum(monkeypatch):
    monkeypatch.setattr(counting, "_MAX_UNMERGED_ROWS", 1)
    parts = [pl.DataFrame({"word": ["a", word], "n": [1, 2]}) for word in "bcbab"]
    assert sorted(counting.sum_counts([*parts, pl.DataFrame()], "word").rows()) == [("a", 7), ("b", 6), ("c", 2)]
