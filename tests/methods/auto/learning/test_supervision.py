"""Learning from pinned words, corrections and treebanks."""

import re

import pytest

from corpusdb import CorpusdbError
from tests.conftest import conllu
from tests.methods.auto.conftest import tags_in


def test_a_lexicon_pins_words_and_a_capitalised_entry_pins_only_that_spelling(bench):
    bench.put("a.txt", "They told us that the US will frob the Frob.")
    bench.train("auto", "c", lexicon=str(bench.file("pins.tsv", "frob\tINTJ\nUS\tSYM\n")))
    bench.tag("c", "auto")
    tags = dict(bench.rows("select form, tag from tagged"))
    assert [tags[form] for form in ("frob", "Frob", "US", "us")] == ["INTJ", "INTJ", "SYM", "PRON"]


@pytest.mark.slow
def test_a_corrected_sentence_is_learned(ready, examples):
    ready.load("main", examples)
    ready.put("fix.conllu", conllu("The/DET snark/ADJ fell/VERB ./PUNCT"), corpus="fix")
    ready.tag("fix", "auto")  # the model that learned from the examples alone
    assert tags_in(ready, "fix")[1] == "NOUN"
    ready.train("auto", "main", gold="fix")
    ready.tag("fix", "auto")
    assert tags_in(ready, "fix")[1] == "ADJ"


def test_a_correction_spreads_to_like_contexts_and_harms_no_others(ready, examples):
    ready.load("main", examples)
    ready.put("gold.conllu", conllu("We/PRON help/VERB the/DET poor/NOUN with/ADP that/DET work/NOUN ./PUNCT"), "gold")
    ready.train("auto", "main", gold="gold")
    model = ready.model()
    alike = dict(model.tag("We help the poor today."))
    unlike = dict(model.tag("The poor man said that he left."))
    assert alike["poor"] == "NOUN"
    assert unlike["poor"] == "ADJ"
    assert unlike["that"] == "SCONJ"
    assert len(ready.column("select tag from lexicon where word = 'that'")) > 1


def test_a_treebank_of_any_tag_set_needs_no_pack(bench):
    sentences = [f"w{n}/T{n} ka/P" for n in range(40)] * 3
    bench.put("t.conllu", conllu(*sentences), lang="xx")
    with pytest.raises(CorpusdbError, match="needs a language pack, the encoder or a treebank"):
        bench.train("auto", "c")
    bench.train("auto", "c", gold="c")
    assert bench.evaluate("c", "auto")["accuracy"] == 1


def test_a_mistyped_gold_tag_is_refused(bench):
    bench.put("fix.txt", "The/DET dough/NOUN rose/VERB ./PUNC")
    with pytest.raises(CorpusdbError, match='the gold tag "PUNC"'):
        bench.train("auto", "c", gold="c")


def test_a_few_sentences_in_other_tags_than_the_packs_are_learned_with_a_warning(bench):
    bench.put("t.conllu", conllu("The/D dough/N rose/V"), lang="en")
    summary = bench.train("auto", "c", gold="c")
    assert "only these 3 labelled tokens" in summary["warnings"][0]
    assert bench.model().tag("The dough rose") == [("The", "D"), ("dough", "N"), ("rose", "V")]


@pytest.mark.slow
def test_another_taggers_judgement_on_a_sample_serves_as_gold(ready, examples, tmp_path):
    ready.run(examples)
    ready.cli("sample", "main", "--sentences", 60, "-o", tmp_path / "sample.conllu")
    sample = (tmp_path / "sample.conllu").read_text()
    assert sample.count("# text") == 60
    theirs = re.sub(r"(?m)^(\d+\t(?:her|his|their|our|my)\t)\w+\tPRON", r"\1own\tDET", sample)
    ready.put("theirs.conllu", theirs, "gold")
    ready.train("auto", "main", gold="gold")
    their = ready.model().annotate("They lost their way.").row(2, named=True)
    assert their["tag"] == "DET"
    assert their["lemma"] == "own"


@pytest.mark.slow
def test_nothing_goes_stale_in_silence(ready):
    text = ready.file("a.txt", "Cats nap in New York.")
    lexicon = ready.file("words.tsv", "New York\tPROPN\nnap\tVERB\n")
    gold = ready.file("gold.conllu", conllu("Cats/NOUN/cat nap/VERB/nap"))
    ready.load("main", text)
    ready.load("gold", gold)
    assert "several words" in ready.train("auto", "main", lexicon=str(lexicon), gold="gold")["warnings"][0]
    assert ready.run(text)["warnings"] == []

    lexicon.write_text("nap\tNOUN\n")
    gold.write_text(conllu("Cats/NOUN/feline nap/NOUN/nap"))
    changed = [re.search(r"(\w+\.\w+) has changed", warning)[1] for warning in ready.run(text)["warnings"]]
    assert changed == ["words.tsv", "gold.conllu"]

    ready.run(text, retrain=True)
    assert ready.rows("select tag, lemma from tagged limit 2") == [("NOUN", "feline"), ("NOUN", "nap")]
    assert "had --lexicon" in ready.train("auto", "main", gold="gold")["warnings"][0]
