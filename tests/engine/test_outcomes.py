"""A job says what really happened."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pytest

import corpusdb
from tests.conftest import Bench


def test_a_catalog_that_cannot_be_written_fails_no_job_and_names_no_deleted_file(bench, refusing, monkeypatch):
    bench.put("a.txt", "Cats nap.")
    refusing(Path, "replace", "catalog.duckdb", 28)
    summary = bench.put("a.txt", "Dogs bark.")
    assert summary["outcome"] == "succeeded"
    assert "catalog.duckdb is not written" in summary["warnings"][0]
    assert not (bench.path / "catalog.duckdb").exists()
    monkeypatch.undo()
    bench.cli("gc", "--grace", "0")
    with duckdb.connect(bench.path / "catalog.duckdb", read_only=True) as outside:
        assert outside.sql("select min(form) from tokens where position = 1").fetchall() == [("Dogs",)]


@pytest.mark.parametrize("name", ["what?", "back\\slash", "a\\[b]*"])
def test_any_character_may_stand_in_the_warehouses_path(bench, tmp_path, name):
    odd = Bench(tmp_path / name)
    assert odd.load("c", bench.file("a.txt", "Cats nap."))["warnings"] == []
    assert odd.forms() == ["Cats", "nap", "."]
    assert odd.column("select outcome from runs") == ["succeeded"]
    shutil.copy(odd.path / "catalog.duckdb", tmp_path / "copy.duckdb")
    with duckdb.connect(tmp_path / "copy.duckdb", read_only=True) as outside:
        assert outside.sql("select count(*) from tokens").fetchall() == [(3,)]


@pytest.mark.slow
def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(Path(corpusdb.__file__).parent, tmp_path / "corpusdb", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "corpusdb/text/__pycache__").write_text("a file, so that not even root can make the folder")
    program = "import corpusdb.text.hashing as h, numpy as np; print(h.__file__, h._times(np.uint64(6), np.uint64(7)))"
    environment = {"HOME": "/dev/null", "PATH": os.environ["PATH"]}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout.split() == [str(tmp_path / "corpusdb/text/hashing.py"), "42"], done.stderr


def test_the_log_holds_a_pattern_and_only_the_start_of_a_long_list(bench):
    files = [bench.file(f"{n}.txt", f"Number {n}.") for n in range(150)]
    bench.load("c", files[0].parent / "*.txt")
    bench.load("c", files)
    logged = [json.loads(row)["inputs"] for row in bench.column("select settings from runs order by started_at")]
    assert logged[0] == [f"{files[0].parent}/*.txt"]
    assert logged[1][100:] == ["and 50 more"]


@pytest.mark.slow
def test_sigterm_ends_a_query_quietly(bench):
    bench.put("a.txt", "Cats nap.")
    script = "create table t as select 1; select sum(hash(range)) from range(1000000000000)"
    command = [sys.executable, "-m", "corpusdb", "sql", script, "-w", bench.path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as query:
        note = query.stderr.readline()
        time.sleep(0.5)
        query.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            query.wait(20)
        query.kill()
        assert query.wait() == 128 + signal.SIGTERM
        assert "Traceback" not in query.stderr.read()
    assert "is kept" in note
    assert " -o " in note


def test_attaching_the_catalog_afresh_shows_the_newest_commit(bench):
    def newest():
        with duckdb.connect() as connection:
            connection.execute(f"attach '{bench.path}/catalog.duckdb' as corpus (read_only); use corpus")
            return connection.sql("select count(*) from tokens").pl().item()

    bench.put("a.txt", "Cats nap.")
    with duckdb.connect(bench.path / "catalog.duckdb", read_only=True):
        assert newest() == 3
        bench.put("b.txt", "Dogs bark.")
        assert newest() == 6


@pytest.mark.parametrize(("name", "code", "has_started"), [("a.jsonl", 1, True), ("missing.txt", 2, False)])
def test_a_failed_job_prints_its_summary(bench, name, code, has_started):
    folder = bench.file("a.jsonl", "{broken\n").parent
    summary = json.loads(bench.cli("run", folder / name, "--json", code=code).stdout)
    assert (summary["outcome"], bool(summary["run_id"])) == ("failed", has_started)
    assert name in summary["error"]
    assert {"documents_added", "documents_removed", "duplicates", "rejects", "warnings"} <= summary.keys()
