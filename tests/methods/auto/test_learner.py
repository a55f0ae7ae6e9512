"""Learning from raw text alone."""

import pytest

from tests.methods.auto.conftest import tags_in


def test_a_one_sentence_corpus_gets_sensible_tags(bench):
    bench.run(bench.file("a.txt", "The old dog was sleeping quietly in Ann's garden."))
    assert tags_in(bench, "main") == "DET ADJ NOUN AUX VERB ADV ADP PROPN PART NOUN PUNCT".split()


def test_the_lexicon_is_a_table(tagged):
    assert tagged.column("select tag from lexicon where word = 'the' and model = 'auto'") == ["DET"]


def test_the_transitions_are_a_table(tagged):
    after_article = "select state from transitions where before = '<edge>' and previous = 'DT' order by support desc"
    assert tagged.column(after_article)[0] in ("NN", "NNS", "JJ")


def test_every_rule_is_a_line_of_the_weights(tagged):
    unexplained = "select count(*) from rules r anti join weights w on (r.rule, r.tag) = (w.rule, w.tag)"
    assert tagged.column("select count(*) from rules") != [0]
    assert tagged.column(unexplained) == [0]


@pytest.mark.slow
@pytest.mark.parametrize(("lang", "file", "floor"), [("en", "ewt-dev", 0.92), ("es", "gsd-dev", 0.92)])
def test_accuracy_from_a_small_corpus_alone(bench, data, lang, file, floor):
    bench.load("c", data / lang / f"{file}.conllu.gz", lang=lang)
    bench.train("auto", "c")
    scores = bench.evaluate("c", "auto")
    assert scores["accuracy"] > floor
    assert scores["confident"]["accuracy"] > scores["unsure"]["accuracy"] + 0.15
