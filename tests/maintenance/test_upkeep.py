import json

import pytest

from corpusdb.store import lock

TABLE = "from tagged order by all"


@pytest.fixture
def folder(bench):
    folder = bench.file("a.txt", "The cats nap.").parent
    bench.run(folder)
    return folder


@pytest.mark.parametrize("kind", ["counts", "tagged", "models", "documents", "sources"])
def test_verify_names_a_damaged_file_and_a_rerun_rebuilds_it(bench, folder, kind):
    before = bench.rows(TABLE)
    file = max((bench.path / kind).iterdir(), key=lambda path: path.stat().st_size)
    data = bytearray(file.read_bytes())
    data[20] ^= 1
    file.write_bytes(data)
    assert str(file) in bench.cli("verify", code=1).stdout
    bench.run(folder)
    assert json.loads(bench.cli("verify", "--json").stdout)["damaged"] == {}
    assert bench.rows(TABLE) == before


def test_gc_spares_live_recent_and_foreign_files(bench, folder):
    reader = bench.sql(TABLE)
    mine = bench.path / "tagged" / "mine.parquet"
    mine.write_text("a user's file")
    bench.cli("drop", "auto")
    assert bench.rows("select count(*) from tagged") == [(0,)]
    assert json.loads(bench.cli("gc", "--json").stdout)["files_removed"] == 0
    assert len(reader.fetchall()) == 4
    bench.cli("gc", "--grace", "0")
    assert mine.exists()
    assert not list((bench.path / "models").iterdir())
    assert len(bench.forms("main")) == 4
    state = json.loads(bench.cli("status", "--json").stdout)
    assert (state["garbage_bytes"], state["models"], state["corpora"]["main"]["tokens"]) == (0, {}, 4)


def test_a_second_writer_is_told_who_holds_the_warehouse_and_readers_go_on(bench, folder):
    with lock.writer(bench.path, "load", wait=False, say=print):
        assert "`corpusdb load` (pid" in bench.cli("run", folder, code=75).stderr
        assert "being written by" in bench.cli("status").stdout
        assert len(bench.rows(TABLE)) == 4


def test_a_newer_format_is_refused(bench, folder):
    manifest = bench.path / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    assert "Upgrade corpusdb" in bench.cli("run", folder, code=1).stderr


def test_verify_names_a_missing_file(bench, folder):
    next((bench.path / "tagged").iterdir()).unlink()
    done = bench.cli("verify", code=1)
    assert ": missing" in done.stdout
    assert "1 damaged file" in done.stderr
