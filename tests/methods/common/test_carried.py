"""The words that a model carries ready worked out change no result."""

import polars as pl
import pytest

from corpusdb.methods.auto.folding import FoldedForms
from corpusdb.methods.common import carried
from corpusdb.methods.common.lemmas import Lemmatiser
from corpusdb.tagging import models

TAGGED = "select * exclude (corpus, model) from tagged where corpus = '{}' order by doc_id, start"


@pytest.fixture
def worked_out(monkeypatch):
    """How many forms are folded and how many lemmas are found, as two lists of counts."""
    monkeypatch.setattr(carried, "MIN_TOKENS", 100)
    forms = []
    lemmas = []
    fold = FoldedForms._fold
    find = Lemmatiser._find
    monkeypatch.setattr(FoldedForms, "_fold", lambda self, new: forms.append(len(new)) or fold(self, new))
    monkeypatch.setattr(Lemmatiser, "_find", lambda self, new: lemmas.append(len(new.new_tags)) or find(self, new))
    return forms, lemmas


def test_carried_words_spare_work_and_other_code_passes_them_over(bench, examples, tmp_path, worked_out, monkeypatch):
    odd = bench.file("odd.txt", "The bee’s &amp;amp; ﬁne hive isn&#39;t NEW. Zebras graze.")
    bench.run([examples, odd])
    bench.export_model("auto", tmp_path / "auto.model")
    bench.import_model(tmp_path / "auto.model", name="moved")

    def tag_afresh(corpus):
        models._latest.clear()
        for counts in worked_out:
            counts.clear()
        bench.run([examples, odd], corpus=corpus, model="moved")
        return bench.rows(TAGGED.format(corpus)), pl.Series([sum(counts) for counts in worked_out])

    rows, work = tag_afresh("same")
    monkeypatch.setattr(carried, "code_digest", lambda: "later")
    rows_of_later_code, work_of_later_code = tag_afresh("later")
    assert rows == rows_of_later_code == bench.rows(TAGGED.format("main"))
    assert (work < work_of_later_code / 10).all()
