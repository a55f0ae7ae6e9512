"""Search follows `ANNOTATIONS`: declaring a column is all that it takes to make it searchable."""

from dataclasses import replace

import pytest

from corpusdb import CorpusdbError
from corpusdb.store import columns
from corpusdb.store.columns import CONFIDENCE, LEMMA, RULE, TAG, Annotation, Strings

RELATION = Annotation("relation", "Syntax.", Strings(), cql_names=("relation", "rel"), conllu_fields=("deprel",))
CONLLU = "1\tCats\tcat\tNOUN\t_\tNumber=Plur\t2\tnsubj\t_\t_\n2\tnap\tnap\tVERB\t_\t_\t_\t_\t_\t_\n\n"


def test_errors_list_the_attributes(small):
    with pytest.raises(CorpusdbError, match="Choose from: word form lemma tag pos features feats fine_tag xpos"):
        small.count('[zzz="a"]')
    with pytest.raises(CorpusdbError, match='count by word, lemma, tag, features or fine_tag, not by "rule"'):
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
    monkeypatch.setattr(columns, "ANNOTATIONS", (*columns.ANNOTATIONS, RELATION))
    assert bench.search('[rel=".*subj"]')["match"].to_list() == ["Cats"]
    assert bench.search("[]", by="relation").rows() == [("_", 1), ("nsubj", 1)]


def test_a_model_that_lacks_a_new_annotation_is_named(small, monkeypatch):
    monkeypatch.setattr(columns, "ANNOTATIONS", (*columns.ANNOTATIONS, RELATION))
    with pytest.raises(CorpusdbError, match=r'the model "auto" gives no relations\.'):
        small.count('[rel="x"]')
