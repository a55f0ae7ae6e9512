"""A model as one file, which tags alike wherever it is imported."""

import json
import zipfile

import polars as pl
import pytest

from corpusdb import CorpusdbError, Model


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
