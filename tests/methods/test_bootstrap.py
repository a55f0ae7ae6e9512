import polars as pl

from benchmarks.paper_tables import ENDINGS, FIRST_ORDER
from corpusdb.methods.bootstrap.algorithm import bootstrap
from corpusdb.methods.bootstrap.knowledge import inflections
from corpusdb.store.database import Database


def rounds(by_type):
    pairs = [("s", stem, 1) for stem in "abcd"] + [("ed", stem, 1) for stem in "abc"] + [("x", "a", 50), ("x", "z", 50)]
    frame = pl.DataFrame(pairs, ["element", "context", "n"], orient="row").with_columns(
        item=pl.col("context") + pl.col("element")
    )
    with Database() as db:
        db.store("pairs", frame)
        return bootstrap(db, 2, by_type).select("round", "element", "diversity", "contexts").rows()


def test_two_rounds_by_hand():
    assert rounds(by_type=True) == [(1, "s", 4, 4), (2, "s", 4, 3), (2, "ed", 3, 3)]
    assert rounds(by_type=False) == [(1, "x", 100, 2), (2, "x", 100, 2)]


def test_spelling_changes_are_learned():
    words = (
        "carry carried marry married hurry hurried worry worried bake baked like liked move moved save saved "
        "walk walked"
    )
    assert inflections(pl.Series("word", words.split()), "ed").drop("inflection").rows() == [
        ("", "ed"),
        ("e", "ed"),
        ("y", "ied"),
    ]


def test_the_papers_findings_on_wsj_with_no_pack(bench, data):
    bench.load("wsj", [data / "en/wsj-sample.conllu.gz", data / "en/wsj-conll2000.txt.gz"])
    bench.train("bootstrap", "wsj", lang="xx")
    for task, papers, least in ("words", FIRST_ORDER, 23), ("endings", ENDINGS, 19):
        found = bench.column(f"select element from bootstrap_rounds where task = '{task}' and round = 26")
        assert len(set(found) & set(papers)) >= least
    scores = bench.evaluate("wsj", "bootstrap")
    assert scores["closed_class_precision"]["model"]["100"] >= 0.88 and scores["open_class"]["accuracy"] >= 0.853
    assert bench.rows("select stem, ending from morphology where word = 'reporting'")[0][1] == "ing"
