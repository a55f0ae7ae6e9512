import numpy as np
import pytest

from corpusdb import CorpusdbError
from corpusdb.methods.functional.acquisition import two_means
from corpusdb.methods.functional.disambiguation import Choice, ClosedRule, choose_closed, choose_open

TEXT = """They will walk home. They walked home. They are walking. The walk ended. The cat slept. A cat ran.
The dog slept. We will eat. The bread rose. We can sing."""


def test_two_means_moves_a_misplaced_point():
    points = np.array([[0, 0], [0, 1], [5, 5], [5, 6], [1, 0]])
    assert two_means(points, np.array([0, 0, 1, 1, 1])).tolist() == [False, False, True, True, False]


@pytest.mark.parametrize(
    ("tags", "predicted", "expected"),
    [
        ("VB", "N", Choice(["VB"], "lexicon")),
        ("NN VB", "V", Choice(["VB"], "DO")),
        ("NN VB VBN", "N", Choice(["NN", "VBN"], "random")),
        ("NN VB", "", Choice(["NN"], "default")),
        ("VB VBN", "", Choice(["VB"], "default")),
        ("RB VBG", "V", Choice(["RB", "VBG"], "random")),
    ],
)
def test_an_open_class_word_takes_the_predicted_category_or_else_a_default(tags, predicted, expected):
    assert choose_open(tags.split(), predicted) == expected


def test_a_closed_class_word_takes_the_first_tag_that_predicts_the_next_words_category():
    rules = [ClosedRule("IN", "N", 1), ClosedRule("DT", "N", 2), ClosedRule("WDT", "V", 3)]
    tags = ["DT", "IN", "WDT"]
    assert choose_closed(tags, "N", rules) == Choice(["IN"], "DC", 1)
    assert choose_closed(tags, "V", rules) == Choice(["WDT"], "DC", 3)
    assert choose_closed(tags, "", rules) == Choice(tags, "random")


def test_a_word_is_a_verb_after_a_modal_and_a_noun_after_a_determiner(bench):
    bench.run(bench.file("a.txt", TEXT), method="functional")
    query = """select t.tag, r.kind, r.context from tagged t join rules r using (rule)
               where form = 'walk' order by sentence"""
    assert bench.rows(query) == [("VB", "DO", "will"), ("NN", "DO", "the")]
    assert bench.rows("select count(*) from tagged anti join rules using (rule)") == [(0,)]


def test_a_lexicon_with_an_unknown_tag_is_refused_by_line(bench):
    bench.put("a.txt", TEXT)
    with pytest.raises(CorpusdbError, match=r'line 2: this method has no tag "BAD"'):
        bench.train("functional", "c", lexicon=str(bench.file("lexicon.tsv", "the\tDT\ncat\tBAD\n")))


@pytest.mark.slow
def test_the_papers_accuracy_on_wsj(bench, data):
    bench.load("wsj", data / "en/wsj-sample.conllu.gz")
    bench.train("functional", "wsj")
    assert bench.evaluate("wsj", "functional")["accuracy"] > 0.922
    full = bench.file("full.tsv", bench.cli("lexicon", "derive", "wsj", "--gold", "xpos").stdout)
    bench.train("functional", "wsj", name="full", lexicon=str(full))
    assert bench.evaluate("wsj", "full")["accuracy"] > 0.934
