import csv
import io
import math

import pytest


def test_the_measures_by_hand(small):
    """The target has 12 tokens, and the rest 14."""
    rows = small.keywords(where="year = 2", by="lemma", limit=None).rows()
    keywords = {keyword: figures for keyword, *figures in rows}
    log_likelihood = 2 * (2 * math.log(2 / (12 * 3 / 26)) + math.log(1 / (14 * 3 / 26)))
    assert keywords["dog"] == pytest.approx([2, 1, log_likelihood, math.log2(2 / 12 * 14)])
    assert keywords["bark"] == pytest.approx([1, 0, 2 * math.log(26 / 12), math.log2(14 / 12 / 0.5)])
    assert "old" not in keywords


def test_the_command_prints_rows(small):
    printed = small.cli("keywords", "--where", "year = 1", "--format", "csv").stdout
    header, *_ = csv.reader(io.StringIO(printed))
    assert header == ["keyword", "n", "reference_n", "log_likelihood", "log_ratio"]
