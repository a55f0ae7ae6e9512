"""The ready models: in the package, with no warehouse, and as the start of a first run."""

import gzip
import zipfile

import numpy as np
import pytest

from corpusdb import CorpusdbError, Model
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack, built_in_codes
from corpusdb.methods.auto import ready as ready_models
from corpusdb.methods.auto.tagger import Tagger
from corpusdb.tagging.models import learned_of
from tests.conftest import conllu, run_in_process
from tests.languages.samples import ENGLISH, FINNISH, FRENCH

CATS = "Les chats dorment."


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("CORPUSDB_WAREHOUSE", raising=False)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def rows_of(conllu_text):
    return [line.split("\t") for line in conllu_text.splitlines() if line[:1].isdigit()]


@pytest.mark.parametrize("lang", built_in_codes())
def test_every_pack_has_a_small_one_with_its_tags(lang):
    path = ready_models.path_of(lang)
    assert path.stat().st_size <= 1_500_000
    with zipfile.ZipFile(path) as archive:
        tags = archive.read("model.json").decode()
    assert all(f'"{tag}"' in tags for tag in Grammar.of(Pack(lang)).tags), "run `make ready`"


def test_packing_keeps_a_models_tags(bench, examples, example_text, monkeypatch, tmp_path):
    bench.run(examples, ready=False)
    model = learned_of(bench.path, bench._snapshot().model("auto"))
    monkeypatch.setattr(ready_models, "FOLDER", tmp_path)
    ready_models.path_of("en").write_bytes(ready_models.packed(model))
    before, after = (Tagger(each).tag(example_text).tags for each in (model, ready_models.read("en")))
    assert np.mean(before == after) > 0.995


def test_apply_gives_tags_lemmas_and_features_and_writes_nothing(empty_folder):
    done = run_in_process(["apply", "--lang", "fr"], CATS)
    _, cats, sleep, _ = rows_of(done.stdout)
    assert (cats[2], cats[3], cats[5]) == ("chat", "NOUN", "Gender=Masc|Number=Plur")
    assert (sleep[2], sleep[3]) == ("dormir", "VERB")
    assert list(empty_folder.iterdir()) == []


@pytest.mark.parametrize("text", [FRENCH, CATS])
def test_with_no_flag_the_language_is_detected_and_named(empty_folder, text):
    done = run_in_process(["apply"], text)
    assert "the text is in French" in done.stderr
    assert done.stdout == run_in_process(["apply", "--lang", "French"], text).stdout


def test_explain_needs_no_warehouse_either(empty_folder):
    assert "dormir" in run_in_process(["explain", CATS, "--json"], "").stdout
    assert list(empty_folder.iterdir()) == []


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        ([], FINNISH, "there is no ready model for Finnish (fi). Train one with `corpusdb run --encoder`"),
        ([], "42", "the text's language is unclear. Name it with --lang"),
        (["--format", "xml"], "<TEI><text><p>Les chats", "cannot be told from the input's start. Name it with --lang"),
        (["--lang", "f r"], CATS, "is no language code"),
        (["--model", "missing.model"], CATS, 'there is no model or file named "missing.model"'),
    ],
)
def test_text_that_no_model_suits_is_refused(empty_folder, flags, text, message):
    done = run_in_process(["apply", *flags], text)
    assert message in done.stderr
    assert (done.returncode, done.stdout) == (2, "")


def test_a_model_file_is_applied_as_its_warehouse_would(trained, empty_folder):
    trained.export_model("auto", "english.model")
    from_file = run_in_process(["apply", "--model", "english.model"], ENGLISH)
    assert from_file.stdout == trained.cli("apply", stdin=ENGLISH).stdout
    assert "is for en, not fr" in run_in_process(["apply", "--model", "english.model", "--lang", "fr"], CATS).stderr


def test_the_warehouses_model_for_a_language_comes_before_the_ready_one(bench):
    bench.put("a.txt", ENGLISH)
    bench.train("auto", "c", lexicon=str(bench.file("pins.tsv", "dog\tX\n")))
    assert bench.cli("apply", "--lang", "en", "--to", "slash", stdin="the dog").stdout.split()[1] == "dog/X"
    assert bench.cli("apply", "--lang", "fr", "--to", "slash", stdin=CATS).stdout.split()[1] == "chats/NOUN"


def test_a_named_warehouse_that_is_missing_is_no_cause_to_take_a_ready_model(bench):
    assert "no warehouse" in bench.cli("apply", stdin=FRENCH, code=2).stderr


def test_python_refuses_a_language_that_has_none():
    with pytest.raises(CorpusdbError, match="with --lang: da, de, en"):
        Model.ready("ja")


def test_a_first_run_on_little_text_knows_words_that_it_lacked_unless_told_not_to(bench):
    text = bench.file("a.txt", ENGLISH)
    assert "starts from the ready model" in bench.cli("run", text).stderr
    bench.cli("run", text, "--model", "alone", "--no-ready")
    assert bench.rows("select distinct model, origin from lexicon where word = 'chancellor'") == [
        ("auto", "ready model")
    ]


def test_a_later_version_starts_from_it_too_until_told_not_to(bench):
    from_ready = "select count(*) > 0 from lexicon where origin = 'ready model'"
    text = bench.file("a.txt", ENGLISH)
    bench.run(text)
    bench.put("gold.conllu", conllu("The/DET wood/NOUN"), corpus="gold")
    assert bench.train("auto", "main", gold="gold")["warnings"] == []
    assert bench.column(from_ready) == [True]
    assert "was trained with the ready model. Pass --retrain" in bench.run(text, ready=False)["warnings"][0]
    bench.run(text, ready=False, retrain=True)
    assert bench.column(from_ready) == [False]


def test_a_later_version_with_other_tags_does_not(bench):
    bench.run(bench.file("a.txt", ENGLISH))
    bench.put("gold.conllu", conllu("The/ART wood/THING"), corpus="gold")
    assert "does not start from it" in bench.train("auto", "main", gold="gold")["warnings"][-1]
    assert bench.model().tags == ["ART", "THING"]


@pytest.mark.parametrize("command", [["apply"], ["explain", FRENCH]])
def test_a_model_for_another_language_than_the_texts_gets_a_warning(trained, command):
    assert 'in French (fr), but the model "auto" is for en' in trained.cli(*command, stdin=FRENCH).stderr


def test_one_for_its_language_gets_none(trained):
    assert trained.cli("apply", stdin=ENGLISH).stderr == ""


def test_a_first_run_on_much_text_learns_from_that_alone(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.training.teachers.LITTLE_TEXT", 10)
    bench.run(bench.file("a.txt", ENGLISH))
    assert bench.column("select count(*) from lexicon where origin = 'ready model'") == [0]


def test_a_model_that_started_from_one_takes_corrections_and_carries_its_notice(bench, tmp_path):
    bench.put("a.txt", ENGLISH)
    bench.put("gold.conllu", conllu(*["The/DET wood/PROPN is/AUX cold/ADJ"] * 5), corpus="gold")
    bench.train("auto", "c", ready=True, gold="gold", lexicon=str(bench.file("pins.tsv", "dog\tX\n")))
    tags = dict(bench.model().tag("The wood is cold for a dog."))
    assert (tags["wood"], tags["dog"]) == ("PROPN", "X")
    bench.export_model("auto", tmp_path / "english.model")
    with zipfile.ZipFile(tmp_path / "english.model") as archive:
        assert b"NTREX-128" in archive.read("NOTICE.txt")


@pytest.mark.slow
@pytest.mark.parametrize(("treebank", "floor"), [("en/ewt", 0.93), ("de/gsd", 0.92), ("da/ddt", 0.92)])
def test_on_dev_a_first_run_on_a_few_sentences_is_as_good_as_the_ready_model(bench, data, treebank, floor):
    lang = treebank[:2]
    path = data / f"{treebank}-dev.conllu.gz"
    sentences = gzip.decompress(path.read_bytes()).decode().split("\n\n")
    bench.run(bench.file("few.conllu", "\n\n".join(sentences[:50]) + "\n\n"), lang=lang)
    bench.load("dev", path, lang=lang)
    assert bench.evaluate("dev", "auto")["accuracy"] > floor
