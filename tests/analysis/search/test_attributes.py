"""Search follows `ANNOTATIONS`: declaring a column is all that it takes to make it searchable."""

from dataclasses import replace

import pytest

from corpusdb import CorpusdbError
from corpusdb.store import columns
from corpusdb.store.columns import CONFIDENCE, LEMMA, RULE, TAG, Annotation, Strings

FEATURES = Annotation(
    "features", "Morphology.", Strings(), cql_names=("features", "feats"), conllu_fields=("feats",), is_per_word=True
)
CONLLU = "1\tCats\tcat\tNOUN\t_\tNumber=Plur\t_\t_\t_\t_\n2\tnap\tnap\tVERB\t_\t_\t_\t_\t_\t_\n\n"


def test_errors_list_the_attributes(small):
    with pytest.raises(CorpusdbError, match="Choose from: word form lemma tag pos\n"):
        small.count('[zzz="a"]')
    with pytest.raises(CorpusdbError, match='count by word, lemma or tag, not by "rule"'):
        small.search("cat", by="rule")


@pytest.mark.parametrize("is_per_word", [False, True])
def test_an_annotation_that_the_word_counts_lack_is_read_from_the_tokens(small, monkeypatch, is_per_word):
    expected = small.rows("select confidence, count(*) from tagged group by confidence")
    searchable = replace(CONFIDENCE, cql_names=("sure",), is_per_word=is_per_word)
    monkeypatch.setattr(columns, "ANNOTATIONS", (TAG, RULE, searchable, LEMMA))
    found = small.search('[sure="[01].*"]', by="confidence").rows()
    assert {float(value): n for value, n in found} == dict(expected)
    assert small.collocates("cat", by="confidence")["n"].sum() == 12


def test_with_no_model_a_new_annotation_is_its_gold_column(bench, monkeypatch):
    bench.put("a.conllu", CONLLU)
    monkeypatch.setattr(columns, "ANNOTATIONS", (*columns.ANNOTATIONS, FEATURES))
    assert bench.search('[feats=".*Plur"]')["match"].to_list() == ["Cats"]
    assert bench.search("[]", by="features").rows() == [("Number=Plur", 1), ("_", 1)]


def test_a_model_that_lacks_a_new_annotation_is_named(small, monkeypatch):
    monkeypatch.setattr(columns, "ANNOTATIONS", (*columns.ANNOTATIONS, FEATURES))
    with pytest.raises(CorpusdbError, match=r'the model "auto" gives no features\.'):
        small.count('[feats="x"]')
