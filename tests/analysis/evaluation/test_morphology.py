import pytest

from tests.conftest import conllu

# The model gives Definite and PronType to "The", Number to the nouns, and nothing to the stop.
GOLD = "The/DET/DT/Definite=Def dogs/NOUN/NNS/Number=Plur|Person=3 and/CCONJ/CC cat/NOUN/NNS/Number=Plur ./PUNCT/."


def test_each_feature_is_scored_where_the_treebank_gives_it(ready):
    ready.put("gold.conllu", conllu(*[GOLD] * 100, fields=("form", "upos", "xpos", "feats")))
    scores = ready.evaluate("c", "auto")
    assert scores["fine_tags"] == {"tokens": 500, "errors": 100, "accuracy": pytest.approx(4 / 5)}
    assert scores["features"] == {
        "by_feature": {
            "Definite": {"tokens": 100, "errors": 0, "accuracy": 1},
            "Number": {"tokens": 200, "errors": 100, "accuracy": 1 / 2},
        },
        "mean": 1 / 2,  # of Number alone
        "extra": 1 / 4,  # PronType
        "whole": pytest.approx(2 / 5),  # "and" and the stop
    }


def test_fine_tags_are_not_scored_against_another_tag_set(ready):
    ready.put("gold.conllu", conllu("The/DET/AT0 dogs/NOUN/NN2", fields=("form", "upos", "xpos")))
    assert not {"fine_tags", "features"} & set(ready.evaluate("c", "auto"))
