"""A model as one file, which tags alike wherever it is imported."""

import json
import subprocess
import sys
import zipfile

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from corpusdb import CorpusdbError, Model
from corpusdb.store.files import checksum
from tests.formats.samples import parquet


@pytest.fixture(scope="module")
def exported(trained, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "auto.model"
    trained.export_model("auto", path)
    return path


def test_an_exported_model_tags_alike_elsewhere(bench, trained, exported):
    texts = ["They saw the old saws.", None, "Go."]
    expected = trained.model().annotate(texts)
    assert Model.load(exported).annotate(pl.Series(texts)).equals(expected)

    bench.cli("model", "import", exported, "--name", "far")
    assert bench.run(bench.file("a.txt", texts[0]), model="far")["trained"] is False
    first_text = expected.filter(text=0).select("form", "tag", "lemma")
    assert bench.rows("select form, tag, lemma from tagged") == first_text.rows()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda about: about.update(corpusdb_model=2), "newer"),
        (lambda about: about["model"]["tables"]["rules"].update(path="../x.parquet"), "never gives"),
        (lambda about: about["model"]["tables"]["rules"].update(size=1 << 40), "too large"),
        (lambda about: about["model"]["tables"]["rules"].update(size=5), "too large"),
        (lambda about: about["model"]["tables"].pop("weights"), "cannot tag"),
    ],
)
def test_a_wrong_model_file_is_refused(bench, exported, tmp_path, change, cause):
    with zipfile.ZipFile(exported) as good, zipfile.ZipFile(tmp_path / "bad", "w") as bad:
        about = json.loads(good.read("model.json"))
        change(about)
        for name in good.namelist():
            bad.writestr(name, json.dumps(about) if name == "model.json" else good.read(name))
    with pytest.raises(CorpusdbError, match=cause):
        bench.import_model(tmp_path / "bad")
    assert bench.status()["models"] == {}


def test_a_truncated_model_file_is_refused(bench, exported, tmp_path):
    (tmp_path / "truncated").write_bytes(exported.read_bytes()[:-99])
    with pytest.raises(CorpusdbError, match="not a whole model file"):
        bench.import_model(tmp_path / "truncated")
    assert bench.status()["models"] == {}


def test_a_model_file_names_the_licences_of_its_word_lists(exported):
    with zipfile.ZipFile(exported) as archive:
        notice = archive.read("NOTICE.txt").decode()
    assert [name for name in ("simplemma", "ODbL", "CC BY-SA") if name not in notice] == []


def repacked(exported, path, table=None, compression=zipfile.ZIP_STORED):
    """A model's file with no notice, as the first release wrote it; perhaps with a further table."""
    with zipfile.ZipFile(exported) as source:
        members = {name: source.read(name) for name in source.namelist() if name != "NOTICE.txt"}
    if table is not None:
        data = parquet({"word": table}, compression="zstd", store_schema=False, row_group_size=len(table))
        name = f"models/{checksum(data)}.parquet"
        about = json.loads(members["model.json"])
        about["model"]["tables"]["further"] = {"path": name, "size": len(data), "rows": len(table)}
        members |= {name: data, "model.json": json.dumps(about)}
    with zipfile.ZipFile(path, "w", compression, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def repeated(string, times):
    return pa.DictionaryArray.from_arrays(np.zeros(times, np.int8), pa.array([string]))


@pytest.mark.slow
def test_a_model_file_with_no_notice_that_was_zipped_again_loads(exported, tmp_path):
    assert Model.load(repacked(exported, tmp_path / "old", compression=zipfile.ZIP_DEFLATED)).name == "auto"


def test_a_small_model_file_whose_tables_expand_is_refused(bench, exported, tmp_path):
    path = repacked(exported, tmp_path / "small", repeated("x" * 100_000, 30_000))
    with pytest.raises(CorpusdbError, match=r"too large: over [\d,]+ MB once decoded"):
        bench.import_model(path)


@pytest.mark.slow
@pytest.mark.parametrize(("length", "times"), [(3_000, 1_000_000), (1, 60_000_000)])
def test_refusing_a_model_file_takes_under_a_gigabyte(exported, tmp_path, length, times):
    path = repacked(exported, tmp_path / "small", repeated("x" * length, times))
    # A process's peak starts from its parent's, so a small one stands between.
    measuring = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:]); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    importing = [sys.executable, "-m", "corpusdb", "model", "import", path, "-w", tmp_path / "warehouse"]
    done = subprocess.run([sys.executable, "-c", measuring, *importing], capture_output=True, text=True)
    assert "too large" in done.stderr
    assert int(done.stdout) * (1 if sys.platform == "darwin" else 1024) < 10**9
