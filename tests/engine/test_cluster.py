import threading
import time

import pytest

from corpusdb import CorpusdbError
from corpusdb.ingest.sniffing import Sniffer, Suspect
from corpusdb.inputs.found import Found
from corpusdb.inputs.stamps import stamp_of
from corpusdb.inputs.streams import Input
from tests.conftest import jsonl
from tests.languages.samples import ENGLISH, FINNISH, INDONESIAN

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
METHODS = {"auto": {"sample": 2000}, "functional": {}}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as started:
        yield started


def everything(bench, examples):
    bench.load("c", examples)
    for method, options in METHODS.items():
        bench.train(method, "c", **options)
        bench.tag("c", method)
    return {name: model.fingerprint for name, model in bench._snapshot().models.items()}, bench.rows(
        "from tagged order by all"
    )


def test_threads_and_a_cluster_that_loses_a_worker_give_the_same_models_and_tags(
    new_bench, examples, small_shards, cluster
):
    clustered = new_bench(scheduler=cluster.scheduler_address)
    victim = psutil.Process(cluster.workers[0].pid)
    killed_while_running = []

    def kill_midway():
        deadline = time.monotonic() + 120
        while not list(clustered.path.glob("tokens/*.parquet")) and time.monotonic() < deadline:
            time.sleep(0.002)
        victim.kill()
        killed_while_running.append(not (clustered.path / "tagged").exists())

    killer = threading.Thread(target=kill_midway)
    killer.start()
    result = everything(clustered, examples)
    killer.join()
    assert killed_while_running == [True]
    assert result == everything(new_bench(workers=1), examples) == everything(new_bench(workers=2), examples)


def test_bad_input_on_a_worker_is_reported_as_it_is_locally(new_bench, cluster):
    bench = new_bench(scheduler=cluster.scheduler_address)
    with pytest.raises(CorpusdbError, match=r"a\.jsonl, line 2"):
        bench.put("a.jsonl", '{"text": "ok"}\n{broken\n')


def test_a_worker_that_cannot_see_the_input_says_so(new_bench, cluster):
    bench = new_bench(scheduler=cluster.scheduler_address)
    path = bench.file("a.txt", "Cats nap.")
    found = Found(Input(f"{path}-on-the-driver-only", "a.txt"), str(path), stamp_of(str(path)))
    with pytest.raises(CorpusdbError, match="every worker must see the input"), bench._writing("load", {}) as job:
        Sniffer(tokeniser=None, skip=True, allowance=None).all(job, [Suspect(found, {})])


def test_workers_have_stopped_before_a_failed_job_frees_the_lock(new_bench, cluster, tmp_path):
    script = "import time\nfrom corpusdb.engine.executors import heartbeat\nfrom corpusdb.errors import CorpusdbError\n"
    failing = (
        script + f"import os\nwhile not os.path.exists('{tmp_path}/log'): time.sleep(0.01)\nraise CorpusdbError('x')"
    )
    writing = script + f"for _ in range(600): heartbeat(); time.sleep(0.1); open('{tmp_path}/log', 'a').write('x')"
    bench = new_bench(scheduler=cluster.scheduler_address)
    with pytest.raises(CorpusdbError), bench._writing("load", {}) as job:
        job.map("working", exec, [writing, failing], [1, 1])
    written = (tmp_path / "log").read_text()
    time.sleep(0.5)
    assert (tmp_path / "log").read_text() == written
    assert len(written) < 600


def test_a_feed_is_sorted_and_tagged_on_a_cluster_as_it_is_locally(new_bench, small_shards, cluster):
    results = []
    for bench in (new_bench(scheduler=cluster.scheduler_address), new_bench()):
        feed = bench.file("a.jsonl", jsonl(*[ENGLISH, INDONESIAN, FINNISH] * 40))
        assert bench.run(feed, by_language=True)["languages"] == {"en": 40, "id": 40, "fi": 40}
        results.append(bench.rows("from tagged order by all"))
    assert results[0] == results[1]
