"""Object stores, against moto's S3 server on this machine."""

import gzip
import io
import os
from urllib.parse import parse_qs

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from corpusdb import CorpusdbError
from corpusdb.export.output import output
from corpusdb.inputs import archives, objects
from tests.conftest import jsonl
from tests.inputs.samples import tarred, zipped
from tests.languages.samples import ENGLISH, FRENCH

pytestmark = pytest.mark.slow

boto3 = pytest.importorskip("boto3")
server = pytest.importorskip("moto.server")
SECRET = "dummy-secret-key"
OBJECTS = int(os.environ.get("CORPUSDB_OBJECTS", "30"))
TABLE = "select id, sentence, position, form, tag from tagged join documents using (corpus, doc_id) where corpus = '{}'"


class Gate:
    """Stands before the server: it refuses what a policy does not allow, and counts requests and the bytes fetched."""

    def __init__(self, app):
        self.app = app
        self.reset()

    def reset(self):
        self.allows = lambda method, key, query: True
        self.hides_missing_objects = False
        self.requests = 0
        self.bytes = 0

    def __call__(self, environ, start_response):
        self.requests += 1
        method = environ["REQUEST_METHOD"]
        _, _, key = environ["PATH_INFO"].lstrip("/").partition("/")
        query = {name: value for name, [value] in parse_qs(environ["QUERY_STRING"], keep_blank_values=True).items()}
        if not self.allows(method, key, query):
            start_response("403 Forbidden", [("Content-Type", "application/xml")])
            return [b"" if method == "HEAD" else b"<Error><Code>AccessDenied</Code><Message>No</Message></Error>"]

        def answer(status, headers):
            is_hidden = self.hides_missing_objects and method == "HEAD" and status.startswith("404")
            return start_response("403 Forbidden" if is_hidden else status, headers)

        body = b"".join(self.app(environ, answer))
        self.bytes += len(body) if key else 0
        return [body]

    def confine_to(self, prefix):
        """As a policy whose right to list has a condition on s3:prefix."""
        self.allows = lambda method, key, query: (key or query.get("prefix", "")).startswith(prefix)
        self.hides_missing_objects = True


@pytest.fixture
def gate(s3):
    s3.gate.reset()
    yield s3.gate
    s3.gate.reset()


@pytest.fixture(scope="module")
def s3():
    moto = server.ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    moto._server.app = Gate(moto._server.app)
    with pytest.MonkeyPatch.context() as patch:
        settings = {"ACCESS_KEY_ID": "dummy", "SECRET_ACCESS_KEY": SECRET, "EC2_METADATA_DISABLED": "true"}
        settings |= {"ENDPOINT_URL": f"http://127.0.0.1:{moto.get_host_and_port()[1]}", "DEFAULT_REGION": "us-east-1"}
        for name, value in settings.items():
            patch.setenv(f"AWS_{name}", value)
        patch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "1000" if OBJECTS > 1000 else "7")
        client = boto3.client("s3")
        client.create_bucket(Bucket="bucket")
        client.put = lambda key, body, **more: client.put_object(Bucket="bucket", Key=key, Body=body, **more)
        client.gate = moto._server.app
        yield client
    moto.stop()


def test_a_feed_follows_its_objects_in_every_language(s3, bench):
    s3.put("feed/a.jsonl", jsonl(ENGLISH, FRENCH).encode())
    s3.put("feed/b.txt", FRENCH.encode())
    assert bench.load("main", "s3://bucket/feed/", by_language=True)["languages"] == {"fr": 2, "en": 1}
    s3.delete_object(Bucket="bucket", Key="feed/a.jsonl")
    assert bench.load("main", "s3://bucket/feed/", prune=True)["files_unchanged"] == 1
    assert bench.rows("select corpus, id from documents") == [("main-fr", "b.txt")]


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


def ids(bench):
    return sorted(bench.column("select id from documents"))


@pytest.mark.parametrize("name", ["team/", "team", "team/*.txt", "team/a.txt"])
def test_credentials_that_may_list_one_prefix_load_it(s3, gate, bench, name):
    s3.put("team/a.txt", b"Cats nap.")
    gate.confine_to("team/")
    bench.load("c", f"s3://bucket/{name}")
    assert ids(bench) == ["a.txt"]


def test_such_credentials_prune_the_prefixs_last_object(s3, gate, bench):
    gate.confine_to("own/")
    s3.put("own/day/a.txt", b"Cats nap.")
    bench.load("c", "s3://bucket/own/day/")
    s3.delete_object(Bucket="bucket", Key="own/day/a.txt")
    assert bench.load("c", "s3://bucket/own/day/", prune=True)["files_pruned"] == 1


def test_a_prefix_that_may_not_be_listed_is_not_taken_for_empty(s3, gate, bench):
    s3.put("theirs/a.txt", b"Cats nap.")
    bench.load("c", "s3://bucket/theirs/")
    gate.confine_to("team/")
    with pytest.raises(CorpusdbError, match="no right to read or list it"):
        bench.load("c", "s3://bucket/theirs/", prune=True)


def test_credentials_that_may_not_list_load_an_object_by_its_name(s3, gate, bench):
    s3.put("one.txt", b"Cats nap.")
    s3.put("none.txt", b"")
    gate.allows = lambda method, key, query: bool(key)
    bench.load("c", ["s3://bucket/one.txt", "s3://bucket/none.txt"])
    assert ids(bench) == ["none.txt", "one.txt"]


@pytest.mark.parametrize(("where", "sentences"), [("true", 1), ("false", 0)])
def test_credentials_that_may_only_write_export(s3, gate, ready, where, sentences):
    ready.put("a.txt", "Cats nap.")
    gate.allows = lambda method, key, query: method in ("PUT", "POST")
    ready.cli("export", "c", "--where", where, "-o", f"s3://bucket/drop/{where}.conllu")
    gate.reset()
    assert s3.get_object(Bucket="bucket", Key=f"drop/{where}.conllu")["Body"].read().count(b"sent_id") == sentences


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("set [2020]/", ["a.txt", "b [1].md"]),
        ("set [2020]", ["a.txt", "b [1].md"]),
        ("set [2020]/*.txt", ["a.txt"]),
        ("set [2020]/b [1].md", ["b [1].md"]),
        ("set [0-9]/", ["set 2/c.txt"]),
    ],
)
def test_a_name_that_exists_is_no_pattern(s3, bench, name, expected):
    for key in "set [2020]/a.txt", "set [2020]/b [1].md", "set 2/c.txt":
        s3.put(f"sets/{key}", b"Cats nap.")
    bench.load("c", f"s3://bucket/sets/{name}")
    assert ids(bench) == expected


def test_an_empty_object_that_stands_for_a_folder_hides_nothing(s3, bench):
    for key in "marked", "marked/inner", "marked/inner_$folder$", "marked/empty.txt":
        s3.put(key, b"")
    s3.put("marked/inner/a.txt", b"Cats nap.")
    bench.load("c", "s3://bucket/marked")
    assert ids(bench) == ["empty.txt", "inner/a.txt"]


@pytest.mark.parametrize(
    ("name", "storage_class"), [("a.txt", "GLACIER"), ("a.zip", "DEEP_ARCHIVE"), ("a.tar", "GLACIER")]
)
def test_an_archived_object_is_a_fault_that_names_its_storage_class(s3, bench, name, storage_class):
    s3.put(f"cold {name}/{name}", b"Dogs bark. " * 9, StorageClass=storage_class)
    s3.put(f"cold {name}/warm.txt", b"Cats nap.")
    with pytest.raises(CorpusdbError, match=f"{name}: is archived in the storage class {storage_class}"):
        bench.load("c", f"s3://bucket/cold {name}/")
    assert bench.load("c", f"s3://bucket/cold {name}/", on_error="skip")["documents"] == 1
    [reason] = bench.column("select reason from rejects")
    assert storage_class in reason


MEMBERS = {f"{n}.txt": f"The {n} cats nap. ".encode() * 50 for n in range(300)}


@pytest.mark.parametrize(
    ("name", "data"), [("a.zip", zipped(*MEMBERS.items())), ("a.tar", tarred(MEMBERS))], ids=["zip", "tar"]
)
def test_an_archive_of_small_members_is_not_fetched_for_each(s3, gate, bench, name, data):
    s3.put(f"packed/{name}", data)
    gate.reset()
    assert bench.load("c", f"s3://bucket/packed/{name}")["documents"] == len(MEMBERS)
    assert gate.requests < 20
    assert gate.bytes < 5 * len(data)


def test_of_an_unchanged_zip_archive_only_the_directory_is_fetched(s3, gate, bench):
    data = zipped(*MEMBERS.items())
    s3.put("packed/same.zip", data)
    bench.load("c", "s3://bucket/packed/same.zip")
    gate.reset()
    assert bench.load("c", "s3://bucket/packed/same.zip")["files_unchanged"] == len(MEMBERS)
    assert gate.bytes < len(data) / 5


def test_a_large_member_is_fetched_without_the_rest_of_its_archive(s3, gate, bench, monkeypatch):
    monkeypatch.setattr(archives, "SMALL_MEMBER_BYTES", 1_000)
    s3.put("packed/large.zip", zipped(("a.txt", "Cats nap. " * 3_000), ("b.log", bytes(2_000_000))))
    gate.reset()
    assert bench.load("c", "s3://bucket/packed/large.zip", exclude="*.log")["tokens"] == 9_000
    assert gate.bytes < 500_000
