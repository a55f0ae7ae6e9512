import polars as pl
import pytest

from corpusdb.analysis.evaluation.accuracy import accuracy


def test_scores_of_a_table_worked_by_hand():
    """Of ten tokens, eight are right, four are ambiguous, and one has a gold tag that is no candidate."""
    rows = [
        ("N", "N", "N", True, "lexicon", 5),
        ("N", "V", "N V", True, "DO", 1),
        ("V", "V", "N V", False, "DO", 3),
        ("A", "N", "N", False, "lexicon", 1),
    ]
    outcomes = pl.DataFrame(rows, ["gold", "tag", "candidates", "known", "kind", "n"], orient="row")
    scores = accuracy(outcomes.with_columns(confident=pl.lit(None, pl.Boolean), stage=pl.lit(None)))
    assert scores["accuracy"] == 0.8
    assert scores["ambiguous"]["accuracy"] == 0.75
    assert scores["unknown"]["accuracy"] == 0.75
    assert scores["random_choice"] == pytest.approx((5 + 4 / 2) / 10)
    assert scores["per_tag"]["V"] == {"tokens": 3, "precision": 0.75, "recall": 1.0, "f1": pytest.approx(6 / 7)}
    assert scores["by_sub_model"]["DO"]["errors"] == 1
    assert scores["by_sub_model"]["gold tag not in lexicon"]["errors"] == 1


def test_a_random_choice_is_right_with_each_candidate_that_a_map_takes_to_the_gold_tag():
    """Of the candidates NN, NNS and VB, two are N."""
    outcomes = pl.DataFrame({"gold": "N", "tag": "N", "candidates": "N N V", "known": True, "n": 1})
    scores = accuracy(outcomes.with_columns(confident=None, stage=None, kind=None))
    assert scores["random_choice"] == pytest.approx(2 / 3)
