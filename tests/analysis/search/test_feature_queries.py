"""Features and fine tags in queries."""

import pytest

from corpusdb import CorpusdbError
from tests.conftest import conllu

TEXT = "The dogs barked. She has taken them. Her dog barks."


@pytest.fixture
def dogs(ready):
    ready.run(ready.file("a.txt", TEXT))
    return ready


@pytest.mark.parametrize(
    ("query", "matches"),
    [
        ('[Tense="Past"]', ["barked", "taken"]),
        ('[Tense="Past" & VerbForm!="Part"]', ["barked"]),
        ('[Tense="past"%c & VerbForm="Part|Inf"]', ["taken"]),
        ('[tag="NOUN" & features contains "Number=Plur"]', ["dogs"]),
        ('[tag="NOUN" & feats not contains "Number=Plur"]', ["dog"]),
        ('[features="Number=Plur"]', ["dogs"]),
        ('[features="Tense=Past|VerbForm=Part"]', ["taken"]),
        ('[features="Number=Plur|Number=Sing"]', ["dogs", "dog"]),
        ('[xpos="PRP$"]', ["Her"]),
        ('[xpos="NNS?"] [fine_tag="VB[DZ]"]', ["dogs barked", "dog barks"]),
    ],
)
def test_a_query_tests_one_feature_the_whole_bundle_or_the_fine_tag(dogs, query, matches):
    assert dogs.search(query)["match"].to_list() == matches


def test_matches_are_counted_by_either(dogs):
    assert dogs.search('[tag="NOUN"]', by="features").rows() == [("Number=Plur", 1), ("Number=Sing", 1)]
    assert dogs.search('[tag="VERB"]', by="xpos").rows() == [("VBD", 1), ("VBN", 1), ("VBZ", 1)]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ('[Tense="Passt"]', 'no value of Tense matches "Passt".*Past'),
        ('[Tence="Past"]', "Tense"),
        ('[xpos="VBX"]', 'no fine tag matches "VBX"'),
        ('[features contains "Plur"]', 'no feature matches "Plur".*Number=Plur'),
    ],
)
def test_a_test_that_no_token_could_pass_is_an_error(dogs, query, message):
    with pytest.raises(CorpusdbError, match=message):
        dogs.count(query)


@pytest.mark.parametrize("query", ['[Case="Dat"]', '[feats contains "Case=Dat"]', '[feats contains "Person[psor]=3"]'])
def test_gold_features_may_have_several_values_and_layers(bench, query):
    bench.put("a.conllu", conllu("se/PRON/Case=Acc,Dat|Person[psor]=3 va/VERB", fields=("form", "upos", "feats")))
    assert bench.count(query) == 1
