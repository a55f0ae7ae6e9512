import os
import shutil

import duckdb
import pytest

from corpusdb import CorpusdbError
from corpusdb.ingest import sharding

TOKENS = "select * exclude (corpus) from tokens where corpus = '{}' order by doc_id, sentence, position"
DOCUMENTS = "select parse_filename(source), doc_id from documents order by 1"


def test_only_what_is_new_is_loaded_and_tagged(bench, monkeypatch):
    folder = bench.file("a.txt", "Cats nap.").parent
    assert bench.run(folder)["trained"]
    monkeypatch.chdir(folder)
    (folder / "a.txt").touch()
    again = bench.run("../in/./a.txt")
    assert (again["files_loaded"], again["tokens_tagged"], again["trained"]) == (0, 0, False)
    bench.file("b.txt", "Dogs bark loudly.")
    assert bench.run(".")["tokens_tagged"] == 4
    assert bench.rows("select count(*), max(version) from tagged, models") == [(7, 1)]


def test_a_changed_file_replaces_its_own_documents_and_prune_drops_a_vanished_one(bench):
    files = [bench.file(f"{name}.txt", f"{name} one.") for name in ("aa", "bb", "cc")]
    bench.run(files[0].parent, corpus="c")
    before = bench.rows(DOCUMENTS)
    stamp = files[1].stat()
    files[1].write_text("bb two.")
    os.utime(files[1], ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    files[2].unlink()
    bench.run(files[0].parent, corpus="c")
    assert " ".join(bench.forms()) == "aa one . bb two . cc one ."
    assert bench.rows(DOCUMENTS) == before
    assert bench.run(files[0].parent, corpus="c", prune=True)["files_pruned"] == 1
    assert (
        bench.column("select form from tagged order by doc_id, position")
        == bench.forms()
        == ["aa", "one", ".", "bb", "two", "."]
    )


def test_retraining_retags_every_corpus_in_one_commit(bench, examples):
    bench.run(bench.file("a.txt", "Cats nap. They like to nap."), corpus="a")
    old = set(bench._snapshot().corpus("a").tagged["auto"].values())
    bench.run(examples, corpus="b", retrain=True)
    assert bench.rows("select version, corpora from models") == [(2, "a, b")]
    assert old.isdisjoint(bench._snapshot().corpus("a").tagged["auto"].values())
    assert bench.rows("select count(*) from tagged") == bench.rows("select count(*) from tokens")


def test_a_file_that_changes_while_it_is_read_is_noticed(bench, small_shards, monkeypatch):
    file = bench.file("a.txt", "Cats nap. " * 2000)
    write = sharding.write_shard

    def meddle(*arguments, **options):
        with file.open("a") as text:
            text.write("More. ")
        return write(*arguments, **options)

    monkeypatch.setattr(sharding, "write_shard", meddle)
    with pytest.raises(CorpusdbError, match="changed while it was being read"):
        bench.load("c", file)
    assert bench.forms() == []


@pytest.mark.parametrize("workers", [1, 3])
def test_shards_and_workers_change_neither_tokens_nor_tags(new_bench, examples, monkeypatch, workers):
    whole = new_bench(workers=1)
    cut = new_bench(workers=workers)
    file = whole.file("all.txt", "\n\n".join(path.read_text() for path in sorted(examples.iterdir())))
    whole.run(file)
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "1500")
    cut.run(file)
    assert len(cut._snapshot().corpus("main").shards) > 5
    assert cut.rows("from tagged order by all") == whole.rows("from tagged order by all")


def test_a_moved_warehouse_works_and_its_catalog_opens_anywhere(bench, new_bench, monkeypatch, tmp_path):
    bench.run(bench.file("a.txt", "Cats nap."))
    moved = new_bench()
    shutil.move(bench.path, moved.path)
    assert moved.rows("select count(*) from tagged") == [(3,)]
    monkeypatch.chdir(tmp_path)
    with duckdb.connect(moved.path / "catalog.duckdb", read_only=True) as reader:
        moved.run(moved.file("b.txt", "Dogs bark."))  # the open reader does not block this
        assert reader.sql("select count(*) from tagged").fetchall() == [(3,)]
    assert moved.rows("select count(*) from tagged") == [(6,)]


def test_languages_are_not_mixed_by_accident(bench):
    bench.run(bench.file("en.txt", "Cats nap."))
    spanish = bench.file("es.txt", "El gato duerme.")
    with pytest.raises(CorpusdbError, match="a corpus of its own"):
        bench.run(spanish, lang="es")
    with pytest.raises(CorpusdbError, match="--model auto-es"):
        bench.run(spanish, lang="es", corpus="es", model="auto")
    assert bench.run(spanish, lang="es", corpus="es")["trained"]
    assert bench.model("auto-es")
