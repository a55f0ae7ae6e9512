"""Warehouses as releases wrote them. Never regenerate one: add another for a new format version.

Each holds the corpus `c`, which is examples/letter.txt, tagged by one model of each method. Format 2 also has `news`,
with metadata, a hidden duplicate, one that has come back, a reject and a skipped file; `gold`, a treebank that one
model has learned from; `bare`, with no tags; an imported model; and the history and log of the jobs that made it.
"""

import os
import re
import shutil
from pathlib import Path

import pytest

from corpusdb.store import catalog, catalog_stamp
from corpusdb.store.views import schema

ANALYSES = {
    "collocations": "'ADJ NOUN'",
    "concordance": "'the'",
    "disagreements": "'auto', 'hmm'",
    "matches": "'DET * NOUN'",
    "rule_examples": "1, model := 'functional'",
    "tag_distribution": "'source'",
    "word_tags": "'the'",
}


class Killed(BaseException):
    pass


@pytest.fixture
def old(bench):
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), bench.path)
    return bench


@pytest.fixture
def second(bench):
    shutil.unpack_archive(Path(__file__).with_name("format-2.zip"), bench.path)
    return bench


def everything(bench):
    views = [view for view in schema() if view != "runs"]
    calls = [f"{analysis.name}({ANALYSES.get(analysis.name, '')})" for analysis in catalog.analyses()]
    with bench.connect() as connection:
        return {
            name: connection.sql(f"select count(*), sum(hash(t)) from {name} as t").fetchall() for name in views + calls
        }


def on_disk(bench):
    return {path: path.read_bytes() for path in bench.path.rglob("*") if path.is_file()}


def test_an_old_warehouse_is_read_with_no_write_and_its_models_tag_as_they_did(old):
    before = on_disk(old)
    old.cli("verify")
    old.cli("status")
    [text] = old.column("select string_agg(form || space_after, '' order by start) from tokens")
    models = old.column("select model from models")
    assert len(models) == 7
    for name in models:
        stored = old.rows(f"select form, tag from tagged where model = '{name}' order by start")
        assert old.model(name).tag(text) == stored
    assert old.rows("select model, form, tag, n from word_counts order by all") == old.rows(
        "select model, form, tag, count(*) from tagged group by all order by all"
    )
    assert on_disk(old) == before


def test_the_first_job_upgrades_it_in_one_commit_and_rewrites_no_data(old):
    rows = everything(old)
    state = old._snapshot()
    old.tag("c", "auto")
    after = old._snapshot()
    assert (state.format_version, after.format_version, after.commit) == (1, 3, state.commit + 1)
    assert set(after.files()) - set(after.corpus("c").counts.values()) == set(state.files())
    assert everything(old) == rows
    assert old.run(old.file("new.txt", "Cats nap."), corpus="c")["tokens_tagged"] == 3


@pytest.mark.slow
def test_a_kill_at_any_step_of_the_upgrade_loses_nothing(old, monkeypatch):
    rows = everything(old)
    replace = os.replace
    start = shutil.copytree(old.path, old.path.with_name("start"))
    for steps in range(100):
        shutil.rmtree(old.path)
        shutil.copytree(start, old.path)
        left = iter(range(steps))

        def dying(*paths, left=left):
            if next(left, None) is None:
                raise Killed
            replace(*paths)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", dying)
            try:
                old.tag("c", "auto")
                break
            except Killed:
                pass
        assert everything(old) == rows
    assert 3 < steps < 99


def test_format_2_opens_whole_and_its_models_tag_as_they_did(second):
    second.cli("verify")
    [text] = second.column("select string_agg(form || space_after, '' order by start) from tokens where corpus = 'c'")
    models = second.column("select distinct model from tagged where corpus = 'c'")
    assert len(models) == 9
    for name in models:
        stored = second.rows(
            f"select form, tag, lemma from tagged where model = '{name}' and corpus = 'c' order by start"
        )
        assert second.model(name).annotate(text).select("form", "tag", "lemma").rows() == stored
    assert second.rows("select corpus, model, form, tag, lemma, n from word_counts order by all") == second.rows(
        "select corpus, model, form, tag, lemma, count(*) from tagged group by all order by all"
    )
    assert second.rows("select id, year, genre from documents where corpus = 'news' order by id") == [
        ("b", 2002, "farm"),
        ("c", 2003, "pets"),
        ("e", 2005, "wild"),
    ]
    assert second.column("select line from rejects order by line") == [3, None]
    assert second.count('"Cats" [lemma="nap"]', corpus="news") == 1
    assert second.rows("select lemma, upos from tokens where corpus = 'gold' and form = 'poor'") == [("poor", "NOUN")]
    assert second.column("select count(*) from tokens where corpus = 'bare'") == [3]


def test_format_2_has_no_features_until_its_model_is_trained_again(second):
    query = "select count(features), count(fine_tag) from tagged where corpus = 'news' and model = 'auto'"
    assert second.rows(query) == [(0, 0)]
    assert second.model().annotate("Cats nap.").select("features", "fine_tag").unique().rows() == [(None, None)]
    assert "gives no features" in second.cli("search", '[Number="Plur"]', "--corpus", "news", code=2).stderr
    second.train("auto", "c")
    second.tag("news", "auto")
    assert second.count('[word="Cats" & Number="Plur" & xpos="NNP?S"]', corpus="news", model="auto") == 1


def test_a_reader_brings_the_catalog_of_a_moved_format_2_up_to_date_and_leaves_its_format(second):
    manifest = second._snapshot()
    assert catalog_stamp.is_current(second.path, manifest)
    assert manifest.format_version == 2


@pytest.mark.slow
def test_format_2_keeps_its_metadata_beside_a_file_that_spells_it_otherwise(second):
    second.put("new.jsonl", '{"id": "f", "text": "Bees hum.", "year": "2021"}', corpus="news")
    assert second.column("select year from documents where corpus = 'news' order by id") == [2002, 2003, 2005, 2021]


def test_format_2_takes_new_jobs_and_can_be_taken_back(second, tmp_path):
    [first, pruning] = second.column("select run_id from runs where command = 'run' order by started_at")
    second.export("news", tmp_path / "since.conllu", since=first)
    assert re.findall("# newdoc id = (.*)", (tmp_path / "since.conllu").read_text()) == ["c"]
    summary = second.run(second.file("new.txt", "Bees hum."), corpus="c")
    assert (summary["tokens_tagged"], len(summary["also_tagged"])) == (3, 8)
    second.restore(pruning)
    assert second.column("select id from documents where corpus = 'news' order by id") == ["a", "b", "e"]


@pytest.mark.slow
def test_an_auto_model_of_format_1_has_no_counts_for_its_rules(old):
    assert old.column("select distinct tokens from rule_stats(model := 'auto')") == [None]
