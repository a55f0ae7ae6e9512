import pytest

from corpusdb.analysis.search import token_classes


@pytest.mark.parametrize("limit", [1, 1000])
def test_both_ways_of_combining_attributes_find_the_same(small, monkeypatch, limit):
    monkeypatch.setattr(token_classes, "_MAX_COMBINATIONS", limit)
    found = small.search('[tag="DET" & word!="A"] [tag="ADJ" | lemma="cat|dog"]')
    assert found["match"].to_list() == ["The old", "a cat", "the dog"]
