import math

import polars as pl
import pytest

from corpusdb.analysis.evaluation import acquisition, clusters


def test_cluster_scores_by_hand():
    rows = [("a", "N", "1", 4), ("b", "N", "2", 2), ("c", "V", "2", 1), ("d", "V", "3", 1)]
    scores = clusters.scores(pl.DataFrame(rows, ["form", "gold", "tag", "n"], orient="row"))

    def entropy(*counts):
        return -sum(n / sum(counts) * math.log(n / sum(counts)) for n in counts)

    homogeneity, completeness = (
        1 - 3 / 8 * entropy(2, 1) / entropy(6, 2),
        1 - (6 / 8 * entropy(4, 2) + 2 / 8 * entropy(1, 1)) / entropy(4, 3, 1),
    )
    v_measure = 2 * homogeneity * completeness / (homogeneity + completeness)
    assert scores == pytest.approx(
        {"many_to_one": 7 / 8, "one_to_one": 5 / 8, "v_measure": v_measure, "type_accuracy": 2 / 4}
    )


def test_endings_by_hand():
    lemmas = pl.DataFrame(
        {"word": ["cats", "dogs", "news", "walked"], "lemma": ["cat", "dog", "news", "walk"], "inflected": True}
    )
    scores = acquisition.endings(pl.DataFrame({"word": ["cats", "news", "other"], "ending": "s"}), lemmas)
    assert (scores["precision"], scores["recall"]) == (1 / 2, 1 / 3)


def test_a_held_out_fold_is_hidden_from_gold_too(bench):
    bench.put("c.txt", "a/X a/X\n" * 4 + "a/Y a/Y\n" * 4, format="slash", lang="xx")
    bench.train("auto", "c", gold="c")
    assert bench.evaluate("c", "auto", folds=2)["accuracy"] == 0
