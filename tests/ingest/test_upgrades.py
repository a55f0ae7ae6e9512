"""What a job does as its corpus grows, or as the readers improve."""

import json

import pytest

from corpusdb.formats.common.extracted import Document
from corpusdb.formats.html import Html
from tests.inputs.samples import tarred


def test_the_members_of_an_archive_are_read_again_too(bench):
    path = bench.file("a.tar.gz", tarred({"a.txt": b"Cats nap.", "b.txt": b"Dogs nap."}, "w:gz"))
    bench.load("c", path)
    summary = bench.load("c", path, reread=True)
    assert (summary["files_loaded"], summary["documents"]) == (2, 2)


def test_export_since_takes_what_was_read_again(ready):
    path = ready.file("a.txt", "Cats nap.")
    run_id = ready.run(path)["run_id"]
    ready.run(path, reread=True)
    assert "# text = Cats nap." in ready.cli("export", "main", "--since", run_id).stdout


def test_a_loaded_file_stays_as_it_was_read_until_it_is_read_again(bench, monkeypatch):
    path = bench.file("a.html", "<p>deep<sup>1</sup>")
    with monkeypatch.context() as older_release:
        older_release.setattr(Html, "documents", lambda *_: [Document("deep1", {})])
        bench.load("c", path)
    ids = bench.column("select doc_id from documents")
    bench.load("c", path)
    assert bench.forms() == ["deep1"]
    bench.cli("load", "c", path, "--reread")
    assert bench.forms() == ["deep", "1"]
    assert bench.column("select doc_id from documents") == ids


@pytest.mark.slow
def test_a_model_that_is_outgrown_is_named_until_it_is_retrained(bench, examples):
    folder = bench.file("first.txt", "The bees hum in the old hive. " * 10).parent
    assert bench.run(folder)["warnings"] == []
    bench.file("later.txt", (examples / "bees.txt").read_bytes() * 3)
    done = bench.cli("run", folder, "--json")
    [warning] = json.loads(done.stdout)["warnings"]
    assert "learned from only 80 tokens" in warning
    assert "--retrain" in warning
    assert warning in done.stderr
    assert warning in bench.cli("status").stdout
    assert bench.run(folder, retrain=True)["warnings"] == []
    assert bench.status()["warnings"] == []
