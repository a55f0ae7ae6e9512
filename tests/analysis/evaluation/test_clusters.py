import math

import polars as pl
import pytest

from corpusdb.analysis.evaluation import clusters


def entropy(*counts):
    return -sum(n / sum(counts) * math.log(n / sum(counts)) for n in counts)


def test_cluster_scores_by_hand():
    rows = [("a", "N", "1", 4), ("b", "N", "2", 2), ("c", "V", "2", 1), ("d", "V", "3", 1)]
    scores = clusters.scores(pl.DataFrame(rows, ["form", "gold", "tag", "n"], orient="row"))
    homogeneity = 1 - 3 / 8 * entropy(2, 1) / entropy(6, 2)
    completeness = 1 - (6 / 8 * entropy(4, 2) + 2 / 8 * entropy(1, 1)) / entropy(4, 3, 1)
    v_measure = 2 * homogeneity * completeness / (homogeneity + completeness)
    assert scores == pytest.approx(
        {"many_to_one": 7 / 8, "one_to_one": 5 / 8, "v_measure": v_measure, "type_accuracy": 2 / 4}
    )
