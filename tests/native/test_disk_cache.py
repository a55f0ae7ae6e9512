"""The cache folder changes no result, whatever state it is in."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from corpusdb.native import disk_cache
from corpusdb.native.disk_cache import Entry


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CORPUSDB_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


class Maker:
    def __init__(self):
        self.calls = 0

    def __call__(self):
        self.calls += 1
        return [b"4", b"2"]


def number(data):
    return int(data[:])


def test_a_file_is_made_once_for_what_it_depends_on():
    make = Maker()
    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(lambda _: Entry("kind", "name", 1).read(make, number), range(8))) == {42}
    assert make.calls == 1
    Entry("kind", "name", 2).read(make, number)
    assert make.calls == 2


def test_what_a_kill_left_is_cleared_away():
    entry = Entry("kind", "name", 1)
    entry.path.parent.mkdir(parents=True)
    unfinished = entry.path.with_name(f".{entry.path.name}.1234.tmp")
    unfinished.write_bytes(b"4")
    assert entry.read(Maker(), number) == 42
    assert not unfinished.exists()


def test_a_folder_that_cannot_be_made_is_done_without(cache):
    cache.write_text("a file is in the way")
    assert Entry("kind", "name", 1).read(Maker(), number) == 42


def test_a_full_disk_is_done_without(monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    entry = Entry("kind", "name", 1)
    assert entry.read(Maker(), number) == 42
    assert not entry.exists()


def test_the_folder_is_the_users(monkeypatch, tmp_path):
    monkeypatch.delenv("CORPUSDB_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert disk_cache.folder() == tmp_path / "corpusdb"
