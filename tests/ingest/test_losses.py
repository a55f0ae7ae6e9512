"""Nothing is lost, or counted twice, without a word."""

import errno
import gzip
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import CorpusdbError
from tests.conftest import Bench, jsonl


def test_a_users_own_files_in_the_warehouse_are_never_deleted(bench):
    names = ["scratch/a.txt", "receipts/load-2020.json", f"tokens/{'a' * 32}.parquet", ".notes.0123abcd.tmp"]
    for name in [*names, "history/1.json", "drafts/b.txt"]:
        (bench.path / name).parent.mkdir(parents=True, exist_ok=True)
        (bench.path / name).write_text("mine")
    bench.put("a.txt", "Cats nap.")
    next(bench.path.glob("documents/*")).write_text("damaged")
    bench.cli("verify", code=1)
    bench.cli("gc", "--grace", "0")
    assert len([path for path in bench.path.rglob("*") if path.is_file() and path.read_bytes() == b"mine"]) == 6


@pytest.mark.parametrize("name", ["catalog.duckdb", "runs.jsonl", "writer.txt", "manifest.json"])
def test_a_folder_that_uses_one_of_our_names_is_refused(bench, name):
    bench.path.mkdir()
    (bench.path / name).write_text("mine")
    with pytest.raises(CorpusdbError, match=name):
        bench.put("a.txt", "Cats nap.")
    assert [path.read_text() for path in bench.path.iterdir()] == ["mine"]


def test_data_with_no_manifest_is_a_damaged_warehouse_and_the_message_mends_it(bench):
    bench.put("a.txt", "Cats nap.")
    (bench.path / "manifest.json").unlink()
    with pytest.raises(CorpusdbError, match="is missing"):
        bench.put("b.txt", "Dogs bark.")
    message = bench.cli("gc", "--grace", "0", code=1).stderr
    shutil.copy(re.search(r"Copy (\S+)", message)[1], bench.path / "manifest.json")
    assert bench.forms() == ["Cats", "nap", "."]


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("a.txt.gz", gzip.compress(b"Cats nap."), gzip.compress(b"Dogs bark. " * 50)[:-9]),
        ("a.jsonl", jsonl("Cats nap."), '{"text": "Dogs'),
        ("a.csv", "text\nCats nap.\n", "body,id\nDogs,1\n"),
    ],
)
def test_skip_keeps_the_last_good_version_and_tries_again(bench, name, good, bad):
    bench.put(name, good)
    assert bench.put(name, bad, on_error="skip")["rejects"] == 1
    again = bench.load("c", bench.path.parent / "in", on_error="skip")
    assert again["rejects"] == 1
    assert "last good version" in again["warnings"][0]
    assert bench.forms() == ["Cats", "nap", "."]
    assert bench.column("select count(*) from rejects") == [1]
    bench.put(name, good, on_error="skip")
    assert bench.rows("from rejects") == []


def test_an_unreadable_file_is_skipped_but_a_fault_of_the_machine_fails_the_job(bench, refusing, monkeypatch):
    bench.put("a.txt.gz", gzip.compress(b"Cats nap."))
    changed = bench.file("a.txt.gz", gzip.compress(b"Dogs bark."))
    refusing(Path, "open", "a.txt.gz")
    assert bench.load("c", changed, on_error="skip")["rejects"] == 1
    refusing(Path, "open", "a.txt.gz", errno.EIO)
    with pytest.raises(CorpusdbError, match="Input/output error"):
        bench.load("c", changed, on_error="skip")
    monkeypatch.undo()
    assert bench.forms()[0] == "Cats"
    assert bench.load("c", changed)["files_loaded"] == 1


def test_a_full_temporary_folder_is_not_the_files_fault(bench, monkeypatch):
    monkeypatch.setattr("tempfile.TemporaryFile", lambda **_: Path("/dev/full").open("r+b", buffering=0))  # noqa: SIM115
    with pytest.raises(CorpusdbError, match="No space left"):
        bench.put("a.parquet.gz", gzip.compress(b"PAR1" + bytes(100)), on_error="skip")


@pytest.mark.parametrize("on_error", ["fail", "skip"])
def test_prune_refuses_a_folder_that_cannot_be_listed(bench, refusing, on_error):
    folder = bench.file("sub/a.txt", "Cats nap.").parent.parent
    other = bench.file("b.txt", "Dogs bark.")
    bench.load("c", folder)
    refusing(os, "scandir", "/sub")
    refusing(os, "stat", "/sub/")
    for given in folder, other:
        with pytest.raises(CorpusdbError, match="Permission denied"):
            bench.load("c", given, prune=True, on_error=on_error)
    assert len(bench.forms()) == 6


def test_a_dangling_link_and_a_locked_folder_are_rejects(bench, refusing):
    folder = bench.file("a.txt", "Cats nap.").parent
    (folder / "link.txt").symlink_to("nowhere")
    (folder / "lost+found").mkdir()
    refusing(os, "scandir", "lost+found")
    assert bench.load("c", folder, on_error="skip", prune=True)["rejects"] == 2
    assert sorted(bench.column("select parse_filename(file) from rejects")) == ["lost+found", "nowhere"]


def test_run_keeps_every_models_tags_whole_and_load_says_which_are_behind(ready):
    folder = ready.file("a.txt", "Cats nap.").parent
    ready.run(folder)
    ready.run(folder, method="functional")
    ready.file("a.txt", "Dogs bark loudly.")
    ready.run(folder)
    assert ready.rows("select model, count(*) from tagged group by all order by all") == [
        ("auto", 4),
        ("functional", 4),
    ]
    warnings = ready.put("b.txt", "Bees hum.", "main")["warnings"]
    assert len(warnings) == 2
    assert '"functional" is now 3 tokens behind' in warnings[1]


@pytest.mark.slow
def test_output_appends_to_a_log_keeps_a_mode_and_needs_no_stderr(ready, tmp_path):
    ready.run(ready.file("a.txt", "Cats nap."))
    (tmp_path / "log").write_text("earlier\n")
    (tmp_path / "out").write_text("old")
    (tmp_path / "out").chmod(0o600)
    export = f"{sys.executable} -m corpusdb export main --model auto -w {ready.path} --format slash"
    subprocess.run(f"{export} -o /dev/stdout >> log && {export} -o out 2>&-", shell=True, check=True, cwd=tmp_path)
    assert (tmp_path / "log").read_text() == "earlier\n" + (tmp_path / "out").read_text()
    assert "Cats/" in (tmp_path / "out").read_text()
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("carry", [shutil.copytree, shutil.move])
def test_a_copied_or_moved_project_finds_nothing_new(ready, tmp_path, carry):
    ready.file("b.txt", "Dogs bark.")
    ready.run(ready.file("sub/a.txt", "Cats nap.").parent.parent)
    copy = Bench(Path(carry(ready.path.parent, tmp_path / "copy")) / "warehouse")
    (tmp_path / "copy/in/b.txt").unlink()
    (tmp_path / "copy/in/sub/a.txt").rename(tmp_path / "copy/in/z.txt")
    summary = copy.run(tmp_path / "copy/in", prune=True)
    assert (summary["files_loaded"], summary["tokens_tagged"], summary["files_pruned"]) == (0, 0, 1)
    assert copy.rows("select source, id from documents") == [(str(tmp_path / "copy/in/z.txt"), "z.txt")]


def test_a_warehouse_that_moves_alone_keeps_its_inputs(ready, tmp_path):
    folder = ready.file("a.txt", "Cats nap.").parent
    ready.run(folder)
    moved = Bench(shutil.move(ready.path, tmp_path / "elsewhere"))
    assert moved.run(folder, prune=True)["files_unchanged"] == 1
    assert moved.forms("main") == ["Cats", "nap", "."]


def test_an_export_among_the_input_is_passed_over_unless_it_is_named(ready):
    folder = ready.file("a.txt", "Cats nap.").parent
    ready.run(folder)
    ready.cli("export", "main", "--model", "auto", "-o", folder / "out.conllu")
    ready.cli("sql", "select form as text from tagged", "-o", folder / "words.csv")
    summary = ready.run(folder)
    assert summary["files_loaded"] == 0
    assert "out.conllu is passed over" in summary["warnings"][0]
    assert ready.run(folder / "out.conllu")["files_loaded"] == 1
