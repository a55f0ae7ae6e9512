import errno
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

from corpusdb import Warehouse, formats
from corpusdb.commands import execute
from corpusdb.export.tagged_files import export
from corpusdb.native.machine_code import ahead
from corpusdb.store import catalog

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_sessionstart():
    """The workers compile the main job's kernels side by side, so that no test sees the message about it."""
    ahead.compile_all()


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_docs.py", "test_histories.py"))


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, so as part of a test's name they would differ between workers."""
    return argname if isinstance(val, bytes) else None


class Bench(Warehouse):
    """A warehouse with the short cuts that tests want."""

    def rows(self, query):
        with catalog.open_views(self.path, self._snapshot(), for_query=query) as connection:
            return connection.sql(query).fetchall()

    def column(self, query):
        return [row[0] for row in self.rows(query)]

    def forms(self, corpus="c"):
        return self.column(f"select form from tokens where corpus = '{corpus}' order by doc_id, sentence, position")

    def file(self, name, content):
        path = self.path.parent / "in" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def put(self, name, content, corpus="c", **options):
        return self.load(corpus, self.file(name, content), **options)

    def texts(self):
        """Each shown document's id and text, by path and line."""
        return self.rows(
            "select id, space_before || coalesce(string_agg(form || space_after, '' order by sentence, position), '') "
            "from documents left join tokens using (corpus, doc_id) group by source, doc_id, id, space_before "
            "order by source, doc_id"
        )

    def exported(self, corpus, model, format):
        sink = io.BytesIO()
        export(
            self._tagged(corpus, model), formats.writer(format), sink, threads=self._threads, reporter=self._reporter
        )
        return sink.getvalue()

    def cli(self, *arguments, stdin="", code=0):
        """Runs the command line on this warehouse, in this process, and checks its exit code."""
        with mock.patch.dict(os.environ, CORPUSDB_WAREHOUSE=str(self.path)):
            done = run_in_process(list(map(str, arguments)), stdin)
        assert done.returncode == code, done.stderr
        return done


def run_in_process(arguments, stdin):
    """Its streams are real files, since `apply` reads a descriptor. A traceback fails the test as it is."""
    with ExitStack() as stack:
        streams = [stack.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8")) for _ in range(3)]
        streams[0].write(stdin)
        streams[0].seek(0)
        redirected = mock.patch.multiple(sys, stdin=streams[0], stdout=streams[1], stderr=streams[2])
        with redirected, pytest.raises(SystemExit) as ending:
            execute(arguments)
        for stream in streams:
            stream.seek(0)
        return subprocess.CompletedProcess(arguments, ending.value.code or 0, streams[1].read(), streams[2].read())


@pytest.fixture(scope="session")
def new_bench(tmp_path_factory):
    return lambda **options: Bench(tmp_path_factory.mktemp("bench") / "warehouse", **options)


@pytest.fixture
def bench(new_bench):
    return new_bench()


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("CORPUSDB_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip(f"no corpora at {folder}; set CORPUSDB_DATA")
    return folder


@pytest.fixture(scope="session")
def trained(new_bench):
    """A warehouse with the model `auto`, trained on the examples alone, and no corpus. Change only a copy."""
    bench = new_bench()
    bench.run(ROOT / "examples", corpus="examples", ready=False)
    bench.drop("examples")
    return bench


@pytest.fixture(scope="session")
def tagged_examples(new_bench, examples):
    """A warehouse with the examples as the corpus `main`, and the model `auto`. A test may add corpora of its own."""
    bench = new_bench()
    bench.run(examples)
    return bench


@pytest.fixture
def ready(bench, trained):
    shutil.copytree(trained.path, bench.path)
    return bench


@pytest.fixture
def refusing(monkeypatch):
    """Makes a call fail for the paths that hold a name, as permissions would for a user other than root."""

    def refuse(owner, function, name, number=errno.EACCES):
        real = getattr(owner, function)

        def call(path=".", *arguments, **options):
            if name in str(path):
                raise OSError(number, os.strerror(number), str(path))
            return real(path, *arguments, **options)

        monkeypatch.setattr(owner, function, call)

    return refuse


def jsonl(*rows):
    """Strings are texts, and pairs are an id and a text."""
    named = [
        {"text": r} if isinstance(r, str) else {"id": r[0], "text": r[1]} if isinstance(r, tuple) else r for r in rows
    ]
    return "".join(json.dumps(row) + "\n" for row in named)


def conllu(*sentences, fields=("form", "upos", "lemma")):
    """CoNLL-U from sentences whose words are written form/TAG, or form/TAG/lemma, or with some other fields."""
    lines = []
    for sentence in sentences:
        for position, word in enumerate(sentence.split(), 1):
            given = dict(zip(fields, word.split("/"), strict=False))
            values = [given.get(name, "_") for name in ("form", "lemma", "upos", "xpos", "feats")]
            lines.append("\t".join([str(position), *values, *"____"]))
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.fixture
def fake_encoder(monkeypatch):
    """Puts a `FakeEncoder` in place of XLM-R, so that --encoder needs neither torch nor a download."""
    from corpusdb.encoder import files
    from tests.encoder.fake import FakeEncoder

    encoder = FakeEncoder()
    monkeypatch.setattr(files, "_LIBRARIES", ())
    monkeypatch.setattr(files, "from_hub", lambda say: Path("hub"))
    monkeypatch.setattr(files, "check_folder", lambda folder: None)
    monkeypatch.setattr(files, "load", lambda folder, workers: encoder)
    return encoder


@pytest.fixture
def small_shards(monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "2000")
