"""The encoder's path with XLM-R itself, which is downloaded once. These skip without the extra."""

import gzip
import os
import subprocess
import sys

import numpy as np
import pytest

from corpusdb import CorpusdbError
from corpusdb.encoder import files
from corpusdb.encoder.linear_layer import LinearLayer
from corpusdb.tagsets.upos import UPOS
from corpusdb.text.sentences import Sentences

pytestmark = pytest.mark.slow
CZECH = {"Malé": "ADJ", "děti": "NOUN", "spí": "VERB", "v": "ADP", "posteli": "NOUN", ".": "PUNCT"}


@pytest.fixture(scope="module")
def folder():
    pytest.importorskip("torch")
    pytest.importorskip("transformers")
    return files.from_hub(print)


@pytest.fixture(scope="module")
def encoder(folder):
    return files.load(folder, workers=2)


def tags_of(encoder, *sentences):
    vectors = encoder.vectors(Sentences.of_lists(list(sentences)))
    return [UPOS[tag] for tag in LinearLayer.shipped().probabilities(vectors).argmax(1)]


def test_the_layer_tags_a_language_that_it_never_learned_from(encoder):
    assert tags_of(encoder, list(CZECH)) == list(CZECH.values())


def test_a_sentence_longer_than_the_encoder_takes_is_tagged_to_its_end(encoder):
    assert tags_of(encoder, list(CZECH) * 200)[-6:] == list(CZECH.values())


def test_vectors_do_not_depend_on_the_workers(encoder, folder):
    text = Sentences.of_lists([list(CZECH)[:length] for length in range(1, 7)] * 60)
    assert np.array_equal(files.load(folder, workers=1).vectors(text), encoder.vectors(text))


def test_integer_products_are_near_those_of_floats_despite_a_huge_activation(folder):
    import torch

    from corpusdb.encoder import int8

    if not int8.is_supported():
        pytest.skip("this machine multiplies floats")
    torch.manual_seed(0)
    linear = torch.nn.Linear(256, 32)
    inputs = torch.randn(8, 256)
    inputs[0, 0] = 1000
    with torch.inference_mode():
        assert torch.allclose(int8.Int8Linear(linear)(inputs)[1:], linear(inputs)[1:], atol=0.05)


def test_a_damaged_copy_is_refused(folder, tmp_path):
    for name in files.FILES[:-1]:
        (tmp_path / name).symlink_to(folder / name)
    (tmp_path / "model.safetensors").write_bytes(b"half a download")
    with pytest.raises(CorpusdbError, match=r"the encoder cannot be read .* download xlm-roberta-base again"):
        files.load(tmp_path, workers=1)


def test_a_failed_download_says_what_to_do(folder, monkeypatch):
    def fail(*arguments):
        raise ConnectionError("no route")

    monkeypatch.setattr("huggingface_hub.try_to_load_from_cache", lambda *arguments: None)
    monkeypatch.setattr("huggingface_hub.hf_hub_download", fail)
    lines = []
    with pytest.raises(CorpusdbError, match=r"could not be downloaded \(no route\).* --encoder-folder"):
        files.from_hub(lines.append)
    assert lines[0].startswith("downloading FacebookAI/xlm-roberta-base")


def test_a_language_with_no_pack_is_learned_and_its_model_needs_no_torch(folder, bench, data, tmp_path):
    sentences = gzip.decompress((data / "ro/rrt-dev.conllu.gz").read_bytes()).decode().split("\n\n")
    bench.run(bench.file("ro.conllu", "\n\n".join(sentences[:200]) + "\n\n"), lang="ro", encoder=True)
    scores = bench.evaluate("main", "auto")
    assert scores["accuracy"] > 0.88
    assert scores["lemmas"]["accuracy"] > 0.88

    for library in "torch", "transformers":
        (tmp_path / f"{library}.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "corpusdb", "-w", bench.path, "apply", "--to", "slash"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output(command, input="El este în casă.", text=True, env=environment)
    assert printed.split() == ["El/PRON", "este/AUX", "în/ADP", "casă/NOUN", "./PUNCT"]


def test_beside_a_pack_it_raises_the_accuracy(folder, bench, data):
    sentences = gzip.decompress((data / "sv/talbanken-dev.conllu.gz").read_bytes()).decode().split("\n\n")
    bench.put("sv.conllu", "\n\n".join(sentences[:250]) + "\n\n", lang="sv")
    bench.train("auto", "c", name="alone")
    bench.train("auto", "c", name="taught", encoder_folder=str(folder))
    assert bench.evaluate("c", "taught")["accuracy"] > bench.evaluate("c", "alone")["accuracy"] + 0.01
