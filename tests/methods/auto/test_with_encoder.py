"""What --encoder does to a job and its model. `tests/encoder/test_real_model.py` has XLM-R itself."""

import numpy as np
import pytest

from corpusdb import Model
from corpusdb.encoder import files
from corpusdb.methods.auto.learning import second_teacher
from corpusdb.text.sentences import Sentences
from tests.conftest import conllu, jsonl
from tests.languages.samples import ENGLISH, FINNISH, JAPANESE

BEES = [("The", "DET"), ("bees", "NOUN"), ("are", "AUX"), ("in", "ADP"), ("the", "DET"), ("hive", "NOUN")]


def test_with_no_pack_the_model_is_an_ordinary_one(bench, examples, fake_encoder, tmp_path):
    summary = bench.run(examples, lang="xx", encoder=True)
    assert any("the encoder never learned" in warning for warning in summary["warnings"])
    assert bench.model().tag("The bees are in the hive") == BEES
    assert bench.column("select origin from lexicon where word = 'bees' and tag = 'NOUN'") == ["encoder"]
    assert bench.column("select count(*) > 20 from rules") == [True]
    assert bench.explain("The bees")["tag"].to_list() == ["DET", "NOUN"]
    bench.export_model("auto", tmp_path / "xx.model")
    assert Model.load(tmp_path / "xx.model").tag("The bees are in the hive") == BEES


def test_with_no_pack_corrections_and_pins_are_obeyed(bench, examples, fake_encoder):
    bench.load("c", examples, lang="xx")
    bench.put("gold.conllu", conllu(*["The/DET hive/PROPN is/AUX cold/ADJ"] * 5), corpus="gold", lang="xx")
    bench.train("auto", "c", encoder=True, gold="gold", lexicon=str(bench.file("pins.tsv", "bees\tX\n")))
    tags = dict(bench.model().tag("The hive is cold. The bees are in it."))
    assert (tags["hive"], tags["bees"], tags["in"]) == ("PROPN", "X", "ADP")


def test_beside_a_pack_it_moves_open_words_but_no_function_word(bench, examples, fake_encoder):
    bench.put("odd.txt", "We saw the zorp on the hill. " * 5)
    bench.load("c", examples)
    fake_encoder.opinions = {"zorp": "ADJ"}
    bench.train("auto", "c", name="alone")
    bench.train("auto", "c", name="taught", encoder=True)
    assert dict(bench.model("alone").tag("We saw the zorp on the hill."))["zorp"] == "NOUN"
    assert dict(bench.model("taught").tag("We saw the zorp on the hill."))["zorp"] == "ADJ"
    assert bench.column("select tag from lexicon where model = 'taught' and word = 'the' and weight > 0.9") == ["DET"]


def test_it_reads_no_more_than_it_is_told(bench, examples, fake_encoder):
    bench.cli("run", examples, "--lang", "xx", "--encoder", "--encoder-tokens", 1000)
    assert 1000 <= fake_encoder.tokens_read < 1100


def test_a_detected_language_is_taught_and_later_runs_need_no_encoder(bench, fake_encoder):
    bench.file("a.txt", f"{FINNISH}\n" * 5)
    folder = bench.path.parent / "in"
    assert "run --encoder" in bench.cli("run", folder, code=1).stderr
    assert bench.run(folder, encoder=True)["lang"] == "fi"
    tokens_read = fake_encoder.tokens_read
    bench.file("b.txt", FINNISH)
    assert bench.run(folder)["tokens_tagged"] == 15
    assert fake_encoder.tokens_read == tokens_read
    assert bench.status()["warnings"] == []


def test_a_feed_gets_a_model_for_each_language_that_can_be_taught(bench, fake_encoder):
    feed = bench.file("feed.jsonl", jsonl(ENGLISH, FINNISH, JAPANESE))
    assert bench.run(feed, corpus="news", by_language=True)["untagged"] == ["fi", "ja"]
    assert bench.run(feed, corpus="news", by_language=True, encoder=True)["untagged"] == ["ja"]
    assert bench.column("select distinct model from tagged where corpus = 'news-fi'") == ["auto-fi"]


def test_a_model_that_was_trained_without_it_is_kept_until_retrain(ready, examples, fake_encoder):
    assert "Pass --retrain" in ready.run(examples, encoder=True)["warnings"][0]
    assert fake_encoder.tokens_read == 0
    ready.run(examples, encoder=True, retrain=True)
    assert fake_encoder.tokens_read > 0


def test_corrections_keep_the_encoder_as_a_teacher_until_told_not_to(bench, examples, fake_encoder, tmp_path):
    bench.run(examples, lang="xx", encoder_folder=str(tmp_path / "gone"), encoder_tokens=2000)
    bench.put("gold.conllu", conllu("The/DET hive/NOUN"), corpus="gold", lang="xx")
    assert "is gone" in bench.train("auto", "main", gold="gold")["warnings"][0]
    assert bench.model().tag("The bees are in the hive") == BEES
    assert 4000 <= fake_encoder.tokens_read < 4200
    bench.cli("run", examples, "--retrain", "--no-encoder")
    assert bench.model().tags == ["DET", "NOUN"]


def test_text_with_no_spaces_is_refused_until_it_is_segmented(bench, fake_encoder):
    whole = bench.file("whole.txt", JAPANESE)
    assert "is not segmented" in bench.cli("run", whole, "--lang", "ja", "--encoder", code=2).stderr
    segmented = bench.file("words.txt", "昨日 は 天気 が 良かっ た 。")
    assert bench.run(segmented, lang="ja", format="tokenised", encoder=True)["tokens_tagged"] == 7


def test_a_language_in_which_it_is_weak_gets_a_warning(bench, examples, fake_encoder):
    warnings = bench.run(examples, lang="hi", encoder=True)["warnings"]
    assert any("the encoder is weak in Hindi" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--encoder --method hmm", "the encoder teaches only auto, not hmm"),
        ("--encoder-tokens 5000", "--encoder-tokens goes with --encoder"),
        ("--encoder --memory-limit 2GB", "Allow at least 3GB"),
    ],
)
def test_flags_that_do_not_fit_it_are_refused(bench, examples, fake_encoder, flags, message):
    assert message in bench.cli("run", examples, *flags.split(), code=2).stderr


def test_without_the_extra_the_error_names_it(bench, examples, monkeypatch):
    monkeypatch.setattr(files, "_LIBRARIES", ("no_such_library",))
    assert "pip install 'corpusdb[encoder]'" in bench.cli("run", examples, "--encoder", code=2).stderr


def test_a_folder_that_lacks_the_files_is_refused(bench, examples, monkeypatch, tmp_path):
    monkeypatch.setattr(files, "_LIBRARIES", ())
    refused = bench.cli("run", examples, "--encoder-folder", tmp_path, code=2)
    assert f"{tmp_path}/config.json: no such file" in refused.stderr


def test_two_teachers_are_multiplied_with_the_tags_frequency_counted_once():
    of_encoder = np.array([[0.9, 0.1], [0.3, 0.7]], np.float32)
    of_pack = np.array([[0.0, 1.0], [0.0, 1.0]], np.float32)
    joint = second_teacher.with_pack(of_encoder, of_pack, is_closed=np.array([False, True]))
    assert joint[0, 0] / joint[0, 1] == pytest.approx(9 * ((0.01 / 0.6) / (1.01 / 0.4)) ** 0.4, rel=1e-4)
    assert joint[1, 0] / joint[1, 1] == pytest.approx(3 / 7 * ((1e-4 / 0.6) / (1.0001 / 0.4)) ** 0.4, rel=1e-4)


def test_a_token_is_weighed_by_the_other_tokens_of_its_word_alone():
    probabilities = np.array([[0.5, 0.5], [1.0, 0.0], [0.6, 0.4]], np.float32)
    weighed = second_teacher.with_other_tokens(Sentences.of_lists([["Run", "run", "x"]]), probabilities, weight=1)
    assert weighed[0, 0] == pytest.approx((1.15 / 1.3 + 0.02) / 1.04)
    assert weighed[2].tolist() == pytest.approx([0.6, 0.4])
