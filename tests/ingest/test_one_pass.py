import pytest

from corpusdb.ingest.running import first_sample
from corpusdb.native import worker_cache

COUNTED = "select corpus, model, form, tag, count(*) from tagged group by all order by all"
STORED = "select corpus, model, form, tag, n from word_counts order by all"
CONLLU = "1\tCats\tcat\tNOUN\t_\t_\t_\t_\t_\t_\n2\tnap\tnap\tVERB\t_\t_\t_\t_\t_\t_\n\n"


def token_files(bench, corpus="main"):
    return set(bench._snapshot().corpus(corpus).token_files())


def test_a_run_leaves_one_file_a_shard_and_its_counts(bench, examples, small_shards):
    bench.run(examples)
    shards = len(bench._snapshot().corpus("main").shards)
    on_disk = {name: len(list(bench.path.glob(f"{name}/*"))) for name in ("tokens", "tagged", "counts", "drafts")}
    assert shards > 5
    assert on_disk == {"tokens": 0, "tagged": shards, "counts": shards, "drafts": 0}
    assert bench.rows(STORED) == bench.rows(COUNTED)


def test_tagging_replaces_a_bare_shard_and_a_second_model_gets_its_own_file(bench):
    bench.put("a.conllu", CONLLU)
    tokens = bench.rows("from tokens")
    for method, files in (("functional", 1), ("auto", 2)):
        bench.train(method, "c")
        bench.tag("c", method)
        assert len(token_files(bench, "c")) == files
    assert bench.rows(STORED) == bench.rows(COUNTED)
    for model in ("functional", "auto"):
        bench.cli("drop", model)
        assert bench.rows("from tokens") == tokens
    assert len(token_files(bench, "c")) == 1


def test_a_changed_file_leaves_every_models_tags_and_counts_whole(bench):
    files = [bench.file(f"{name}.txt", f"The {name} naps.") for name in ("cat", "dog")]
    for method in ("functional", "auto"):
        bench.run(files, method=method)
    files[1].write_text("A bird sings loudly.")
    assert bench.run(files)["also_tagged"] == {"functional": 5}
    assert bench.rows("select model, count(*) from tagged group by all order by all") == [
        ("auto", 9),
        ("functional", 9),
    ]
    assert bench.rows(STORED) == bench.rows(COUNTED)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["one file", "many files", "jsonl"])
def test_a_first_run_learns_from_an_even_sample_whatever_the_workers(new_bench, small_shards, monkeypatch, shape):
    monkeypatch.setattr(first_sample, "SAMPLE_TOKENS", 4000)
    genres = ["cats", "dogs", "hens", "rats"]
    texts = [f"The {genre} have been here. " * 20 for genre in genres for _ in range(50)]
    benches = new_bench(workers=1), new_bench(workers=3)
    contents = {
        "one file": {"a.txt": "\n\n".join(texts)},
        "many files": {f"{n:03}.txt": text for n, text in enumerate(texts)},
        "jsonl": {"a.jsonl": "".join(f'{{"text": "{text}"}}\n' for text in texts)},
    }
    files = [benches[0].file(name, content) for name, content in contents[shape].items()]
    for bench in benches:
        assert bench.run(files, method="functional")["tokens_tagged"] == 24_000
    first, second = (bench._snapshot().model("functional") for bench in benches)
    assert first.fingerprint == second.fingerprint
    assert 2000 < first.tokens < 6000
    assert set(genres) <= set(bench.column("select word from lexicon"))
    assert not list(bench.path.glob("drafts/*"))
    bench.run(files, method="functional", retrain=True)
    assert bench.column("select tokens from models") == [24_000]


def test_what_a_worker_remembers_changes_no_byte(new_bench, examples, small_shards, monkeypatch):
    remembering = new_bench(workers=1)
    forgetful = new_bench(workers=1)
    remembering.run(examples)
    monkeypatch.setattr(worker_cache, "DEFAULT_BYTES", 0)
    forgetful.run(examples)
    assert token_files(remembering) == token_files(forgetful)


def test_a_memory_is_kept_only_within_its_bound():
    place = worker_cache.WorkerCache()
    small = memoryview(bytes(10))
    large = memoryview(bytes(11))

    def borrow(new):
        with place.borrowed(lambda: new) as memory:
            return memory

    assert [worker_cache.run_with_limit(10, borrow, new) for new in (large, small, large)] == [large, small, small]
