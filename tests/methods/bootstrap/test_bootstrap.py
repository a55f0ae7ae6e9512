import polars as pl
import pytest

from benchmarks.bootstrap_tables import ENDINGS, FIRST_ORDER
from benchmarks.paper_tables import both
from corpusdb import CorpusdbError
from corpusdb.methods.bootstrap.algorithm import bootstrap_affixes
from corpusdb.store.database import Database


def two_rounds(by_type):
    """-s is seen with four stems, and -ed with three. -x is seen with only two, but often."""
    rows = [("s", stem, 1) for stem in "abcd"]
    rows += [("ed", stem, 1) for stem in "abc"]
    rows += [("x", stem, 50) for stem in "az"]
    pairs = pl.DataFrame(rows, ["element", "context", "n"], orient="row")
    with Database() as db:
        db.store("pairs", pairs.with_columns(item=pl.col("context") + pl.col("element")))
        return bootstrap_affixes(db, 2, by_type).select("round", "element", "diversity", "contexts").rows()


def test_two_rounds_by_hand():
    assert two_rounds(by_type=True) == [(1, "s", 4, 4), (2, "s", 4, 3), (2, "ed", 3, 3)]
    assert two_rounds(by_type=False) == [(1, "x", 100, 2), (2, "x", 100, 2)]


def test_a_corpus_with_no_function_words_is_refused(bench):
    bench.put("c.txt", "Hello there.")
    with pytest.raises(CorpusdbError, match="too small to show any function words"):
        bench.train("bootstrap", "c", rounds=2)


@pytest.mark.slow
def test_the_papers_findings_on_wsj_with_no_pack(bench, data):
    bench.load("wsj", [data / "en/wsj-sample.conllu.gz", data / "en/wsj-conll2000.txt.gz"])
    bench.train("bootstrap", "wsj", lang="xx")
    for task, papers, least in ("words", FIRST_ORDER, 23), ("endings", ENDINGS, 19):
        found = bench.column(f"select element from bootstrap_rounds where task = '{task}' and round = 26")
        assert len(set(found) & set(papers)) >= least
    scores = bench.evaluate("wsj", "bootstrap")
    assert scores["closed_class_precision"]["model"]["100"] >= 0.91
    assert scores["open_class"]["accuracy"] >= 0.853
    assert bench.column("select ending from morphology where word = 'reporting'") == ["ing"]


@pytest.mark.slow
def test_our_analyser_beats_the_papers_on_ewt(bench, data):
    bench.load("test", data / "en/ewt-test.conllu.gz")
    bench.load("rest", [data / "en/ewt-train.conllu.gz", data / "en/ewt-dev.conllu.gz"])
    scores = {}
    for variant in "paper", "extended":
        bench.train("bootstrap", ["test", "rest"], name=variant, variant=variant)
        scores[variant] = bench.evaluate("test", variant)["endings"]["f1"]
    assert scores["paper"] < 0.83
    assert scores["extended"] >= 0.87
    assert bench.column("select word from morphology where word != concat(prefix, stem, ending)") == []
    assert bench.rows("select model, stem, suffix from derivations where word = 'worker'") == [
        ("extended", "work", "er")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("treebank", ["da/ddt", "pl/pdb", "ru/gsd", "sv/talbanken"])
def test_the_closed_class_list_beats_its_baseline_in_a_language_with_no_article_before_nouns(bench, data, treebank):
    bench.load("c", [data / file for file in both(treebank)], lang=treebank[:2])
    bench.train("bootstrap", "c")
    precision = bench.evaluate("c", "bootstrap")["closed_class_precision"]
    assert precision["model"]["100"] >= precision["baseline typeC"]["100"]
