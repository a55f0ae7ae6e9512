"""Duplicates, guards, restoring, and exporting what has changed."""

import json
import re

import pytest

from corpusdb import CorpusdbError
from tests.conftest import jsonl


def exported_ids(bench, **options):
    bench.export("main", bench.path.parent / "out.jsonl", model="auto", **options)
    lines = (bench.path.parent / "out.jsonl").read_text().splitlines()
    return list(dict.fromkeys(json.loads(line)["id"] for line in lines))


@pytest.mark.parametrize(("unique", "shown"), [("none", "1 2 1 3"), ("id", "2 1 3"), ("text", "1 2 1")])
def test_unique_hides_documents_from_every_view_count_and_export(ready, unique, shown):
    ready.file("b.jsonl", jsonl(("1", "Cats nap daily."), ("3", "Dogs bark.")))
    folder = ready.file("a.jsonl", jsonl(("1", "Cats nap."), ("2", "Dogs bark."))).parent
    summary = ready.run(folder, unique=unique)
    assert [id for id, _ in ready.texts()] == shown.split()
    assert summary["duplicates"] == 2
    sizes = "select count(*) from tokens union all select count(*) from tagged union all select sum(n) from word_counts"
    assert ready.column(sizes) == [summary["tokens"]] * 3
    assert summary["documents_added"] == len(shown.split())
    assert ready.exported("main", "auto", "slash").count(b"/") == summary["tokens"]


def test_a_hidden_document_comes_back_when_its_rival_is_pruned(ready, small_shards):
    long = " ".join(f"Sentence {n} is here." for n in range(400))
    first = ready.file("a.txt", long)
    ready.file("sub/b.txt", long)
    ready.run(first.parent, unique="text")
    since = ready.run(first.parent)
    assert ready.texts() == [("a.txt", long)]
    assert since["duplicates"] == 1
    first.unlink()
    assert ready.run(first.parent, prune=True)["tokens_tagged"] == 0
    assert ready.texts() == [("sub/b.txt", long)]
    assert exported_ids(ready, since=since["run_id"]) == ["sub/b.txt"]
    assert re.findall(rb"newdoc.*", ready.exported("main", "auto", "conllu")) == [b"newdoc id = sub/b.txt"]


@pytest.mark.parametrize(("limit", "passes"), [(2, True), ("1", False), ("20%", True), ("19.9%", False), (0.1, False)])
def test_the_guards_fail_a_job_before_it_commits(bench, limit, passes):
    good = [f"Text {n}." for n in range(10)]
    bench.put("a.jsonl", jsonl(*good))
    for content, guard in (jsonl(*good[:8]), "max_removed"), (jsonl(*good[:8]) + "{\n{\n", "max_rejects"):
        if passes:
            assert bench.put("a.jsonl", content, **{guard: limit})["documents"] == 8
        else:
            with pytest.raises(CorpusdbError, match=f"^2 .* over --{guard.replace('_', '-')}"):
                bench.put("a.jsonl", content, **{guard: limit})
            assert len(bench.texts()) == 10


def test_a_prune_of_most_of_a_corpus_names_the_way_back_which_lasts_until_gc(ready):
    path = ready.file("a.txt", "Cats nap.")
    ready.run(path.parent)
    before = ready.rows("from tagged")
    path.unlink()
    pruning = ready.run(path.parent, prune=True)
    assert pruning["documents_removed"] == 1
    assert ready.rows("from tagged") == []
    restoring = json.loads(ready.cli(*pruning["warnings"][0].split("corpusdb ")[1].split(), "--json").stdout)
    assert ready.rows("from tagged") == before
    assert restoring["documents_added"] == 1
    ready.restore(restoring["run_id"])
    ready.cli("gc", "--grace", "0")
    with pytest.raises(CorpusdbError, match="gc` has removed"):
        ready.restore(pruning["run_id"])
    with pytest.raises(CorpusdbError, match="no run has"):
        ready.restore("nonsense")


def test_export_takes_what_changed_since_a_run_and_what_meets_a_condition(ready):
    ready.file("a.txt", "Cats nap.")
    folder = ready.file("b.txt", "Dogs bark.").parent
    first = ready.run(folder)["run_id"]
    ready.file("b.txt", "Dogs howl.")
    ready.file("c.jsonl", jsonl({"id": "x", "text": "Bees hum.", "year": 1999}))
    second = ready.run(folder)["run_id"]
    ready.cli("gc", "--grace", "0")
    assert exported_ids(ready, since=first) == ["b.txt", "x"]
    assert exported_ids(ready, since=second) == []
    assert exported_ids(ready, since=first, where="year is null") == ["b.txt"]
    ready.run(folder, retrain=True)
    assert exported_ids(ready, since=second) == ["a.txt", "b.txt", "x"]
    assert "yaer" in ready.cli("export", "main", "--where", "yaer > 1", code=2).stderr
