"""Object stores, against moto's S3 server on this machine."""

import gzip
import io
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from corpusdb import CorpusdbError
from corpusdb.export.output import output
from corpusdb.inputs import objects

pytestmark = pytest.mark.slow

boto3 = pytest.importorskip("boto3")
server = pytest.importorskip("moto.server")
SECRET = "dummy-secret-key"
OBJECTS = int(os.environ.get("CORPUSDB_OBJECTS", "30"))
TABLE = "select id, sentence, position, form, tag from tagged join documents using (corpus, doc_id) where corpus = '{}'"


@pytest.fixture(scope="module")
def s3():
    moto = server.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    with pytest.MonkeyPatch.context() as patch:
        settings = {"ACCESS_KEY_ID": "dummy", "SECRET_ACCESS_KEY": SECRET, "EC2_METADATA_DISABLED": "true"}
        settings |= {"ENDPOINT_URL": f"http://127.0.0.1:{moto.get_host_and_port()[1]}", "DEFAULT_REGION": "us-east-1"}
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", value)
        patch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "1000" if OBJECTS > 1000 else "7")
        client = boto3.client("s3")
        client.create_bucket(Bucket="bucket")
        client.put = lambda key, body: client.put_object(Bucket="bucket", Key=key, Body=body)
        yield client
    moto.stop()


def test_a_prefix_gives_the_table_that_a_folder_gives_and_a_rerun_fetches_nothing(s3, ready, monkeypatch):
    table = io.BytesIO()
    pq.write_table(pa.table({"id": ["p"], "text": ["Bees hum."]}), table)
    files = {f"part {n % 3}/{n}.txt": f"The {n} cats nap.".encode() for n in range(OBJECTS)}
    files |= {"b.txt.gz": gzip.compress(b"Dogs bark."), "c.parquet": table.getvalue(), "_SUCCESS": b"", "e.txt": b""}
    for name, data in files.items():
        s3.put(f"in/{name}", data)
        ready.file(name, data)
    s3.put("in/folder/", b"")
    s3.put("input.txt", b"Not under the prefix.")
    ready.run(ready.path.parent / "in", corpus="disk")
    assert ready.run("s3://bucket/in/", corpus="s3")["files_loaded"] == OBJECTS + 3
    assert ready.rows(TABLE.format("s3") + " order by doc_id, 2, 3") == ready.rows(
        TABLE.format("disk") + " order by doc_id, 2, 3"
    )
    with monkeypatch.context() as patch:
        patch.setattr(objects, "reader", None)
        assert ready.run("s3://bucket/in", corpus="s3")["files_unchanged"] == OBJECTS + 3
    s3.put("in/part 0/0.txt", b"The 0 cats run.")
    s3.delete_object(Bucket="bucket", Key="in/e.txt")
    summary = ready.run("s3://bucket/in/", corpus="s3", prune=True)
    assert (summary["files_loaded"], summary["files_pruned"]) == (1, 1)
    assert ready.load("some", "s3://bucket/in/*/2.txt")["documents"] == 1
    assert not any(SECRET.encode() in path.read_bytes() for path in ready.path.rglob("*") if path.is_file())


@pytest.mark.parametrize(
    "name", ["s3://bucket/nothing/", "s3://missing/in/", f"s3://me:{SECRET}@bucket/in", "s4://a/b"]
)
def test_a_wrong_name_is_an_error_that_shows_no_secret(s3, bench, name):
    with pytest.raises(CorpusdbError) as failure:
        bench.load("c", name)
    assert failure.value.exit_code == 2
    assert SECRET not in str(failure.value)


def test_an_object_that_is_replaced_while_it_is_read_is_an_error(s3, monkeypatch):
    monkeypatch.setattr(objects, "BLOCK_BYTES", 1000)
    url = "s3://bucket/moving.txt"
    s3.put("moving.txt", b"a" * 100_000)
    stamp = objects.stamp_of(url)
    with objects.reader(url, stamp) as reader:
        reader.read(10)
        s3.put("moving.txt", b"b" * 100_000)
        for reading in reader.read, lambda: objects.reader(url, stamp):
            with pytest.raises(CorpusdbError, match="changed while it was being read"):
                reading()


def test_an_export_appears_whole_or_not_at_all(s3, ready, monkeypatch):
    s3.put("both/a.txt", b"Cats nap.")
    ready.cli("run", "s3://bucket/both/")
    ready.export("main", "s3://bucket/both/out.conllu.gz")
    body = s3.get_object(Bucket="bucket", Key="both/out.conllu.gz")["Body"].read()
    assert gzip.decompress(body) == ready.exported("main", "auto", "conllu")
    ready.export("main", "s3://bucket/both/out.parquet")
    assert ready.run("s3://bucket/both/")["files_passed_over"] == 2
    monkeypatch.setattr(objects, "PART_BYTES", 5 << 20)
    for size in 10, 11 << 20:
        with pytest.raises(ZeroDivisionError), output("s3://bucket/failed.txt") as sink:
            sink.write(bytes(size))
            raise ZeroDivisionError
        assert not objects.stamp_of("s3://bucket/failed.txt")
        assert "Uploads" not in s3.list_multipart_uploads(Bucket="bucket")


def test_workers_on_a_cluster_read_objects(s3, new_bench):
    distributed = pytest.importorskip("distributed")
    s3.put("far/a.txt", b"Cats nap.")
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        assert new_bench(scheduler=cluster.scheduler_address).load("c", "s3://bucket/far/")["tokens"] == 3
