"""Where exports and query results go, and under which names."""

import csv
import io
import os
import subprocess
import sys

import polars as pl
import pyarrow.parquet as pq
import pytest

from corpusdb import __version__
from corpusdb.export import output
from tests.formats.samples import read_tokens


def test_query_results_are_safe_in_a_spreadsheet_unless_exact(tagged_examples, tmp_path):
    query = """select unnest(['=SUM(A1)', '@x', '-', '-5', 'a,"b"']) as "=h", -1 as n"""
    for flags, cells in ([], ["'=h", "'=SUM(A1)", "'@x"]), (["--exact"], ["=h", "=SUM(A1)", "@x"]):
        rows = list(csv.reader(io.StringIO(tagged_examples.cli("sql", query, "--format", "csv", *flags).stdout)))
        assert [row[0] for row in rows] == [*cells, "-", "-5", 'a,"b"']
        assert rows[1][1] == "-1"
    tagged_examples.cli(
        "sql",
        "-f",
        tagged_examples.file("q.sql", "set threads = 1; select sum(1) as n, 'x' as s"),
        "-o",
        tmp_path / "r.parquet",
    )
    assert pl.read_parquet(tmp_path / "r.parquet").rows() == [(1, "x")]


@pytest.mark.parametrize("writer", ["conllu", "parquet"])
@pytest.mark.slow
def test_a_pipe_that_closes_early_ends_the_export_quietly(tagged_examples, writer):
    command = [
        sys.executable,
        "-m",
        "corpusdb",
        "export",
        "main",
        "--model",
        "auto",
        "--format",
        writer,
        "-w",
        tagged_examples.path,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"rror" not in process.stderr.read()
        assert process.wait() == 0


@pytest.mark.parametrize("suffix", ["gz", "zst", "bz2", "xz"])
def test_an_outputs_name_decides_its_format_and_compression(tagged_examples, tmp_path, suffix):
    path = tmp_path / f"out.vrt.{suffix}"
    tagged_examples.cli("export", "main", "--model", "auto", "-o", path)
    assert b"<doc" not in path.read_bytes()[:4]
    assert read_tokens(path)["form"].to_list() == tagged_examples.forms("main")


def test_an_output_is_never_of_another_format_than_its_name_or_over_an_input(tagged_examples, tmp_path):
    tagged_examples.put("own.txt", "Cats nap.", corpus="own")
    assert (
        "output format"
        in tagged_examples.cli("export", "own", "--model", "auto", "-o", tmp_path / "a.csv", code=2).stderr
    )
    assert (
        "own input"
        in tagged_examples.cli(
            "export", "own", "--model", "auto", "-o", tagged_examples.file("own.txt", "Cats nap."), code=2
        ).stderr
    )
    assert "no format" in tagged_examples.cli("sql", "select 1", "-o", tmp_path / "a.xlsx", code=2).stderr


def test_a_parquet_export_says_what_tagged_it(tagged_examples, tmp_path):
    tagged_examples.export("main", tmp_path / "a.parquet", model="auto")
    assert {
        key.decode(): value.decode() for key, value in pq.read_metadata(tmp_path / "a.parquet").metadata.items()
    } == {
        "corpusdb.release": __version__,
        "corpusdb.corpus": "main",
        "corpusdb.model": "auto",
        "corpusdb.model_version": "1",
        "corpusdb.model_fingerprint": tagged_examples._snapshot().model("auto").fingerprint,
        "corpusdb.method": "auto",
    }


@pytest.mark.parametrize("command", ["export", "sample"])
def test_the_log_says_what_tagged_an_export(tagged_examples, command):
    log = tagged_examples.cli(command, "main", "--model", "auto").stderr
    assert f"model auto (auto, version 1), by corpusdb {__version__}" in log


@pytest.mark.parametrize(
    ("arguments", "is_said"),
    [(["-o", "a.txt"], True), (["-o", "a.conllu"], False), (["-o", "a.txt", "--format", "conllu"], False), ([], False)],
)
def test_a_name_that_gives_no_format_is_said_to_get_conllu(tagged_examples, tmp_path, monkeypatch, arguments, is_said):
    monkeypatch.chdir(tmp_path)
    log = tagged_examples.cli("export", "main", "--model", "auto", *arguments).stderr
    assert ("a.txt is written as CoNLL-U" in log) == is_said


@pytest.mark.slow
def test_an_export_to_a_descriptor_is_not_loaded_later(ready):
    folder = ready.file("a.txt", "Cats nap.").parent
    ready.run(folder)
    with (folder / "out.conllu").open("wb") as sink:
        ready.export("main", f"/dev/fd/{sink.fileno()}")
    assert ready.run(folder)["files_passed_over"] == 1


def test_on_macos_a_descriptors_path_is_asked_of_the_system(monkeypatch):
    def get_path(descriptor, command, buffer):
        return {(7, 50): os.fsencode("/Users/zoë/a.conllu")}[descriptor, command].ljust(len(buffer), b"\0")

    monkeypatch.setattr(output.fcntl, "F_GETPATH", 50, raising=False)
    monkeypatch.setattr(output.fcntl, "fcntl", get_path)
    assert output._path_of(7) == "/Users/zoë/a.conllu"
