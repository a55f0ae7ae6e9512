import polars as pl
import pytest

from corpusdb.methods.bootstrap import analyser, spelling
from corpusdb.methods.bootstrap.findings import Findings

WORDS = """
carry carried marry married hurry hurried worry worried bake baked like liked move moved use used walk walked
stop stopped beg begged pin pinned rob robbed save saved large largest red bed
"""


def vocabulary_of(words, **counts):
    rows = [(word.lower(), counts.get(word, 1), word.istitle()) for word in words.split()]
    return pl.DataFrame(rows, ["word", "n", "is_name"], orient="row")


@pytest.fixture(scope="module")
def traced():
    return spelling.trace(vocabulary_of(WORDS), ["ed", "d", "est"])


@pytest.mark.parametrize(
    ("word", "analyses"),
    [
        ("walked", [("walk", "ed")]),
        ("used", [("use", "ed")]),
        ("carried", [("carry", "ed")]),
        ("stopped", [("stop", "ed")]),
        ("largest", [("large", "est")]),  # by the change that -ed has shown
        ("red", []),
    ],
)
def test_a_word_is_traced_to_its_base(traced, word, analyses):
    assert traced.filter(word=word).select("base", "ending").rows() == analyses


def test_the_changes_become_rules_of_inflection(traced):
    rules = spelling.inflection_rules(traced, "ed").select("base_ending", "form_ending").rows()
    assert rules == [("", "ed"), ("", "bed"), ("", "ged"), ("", "ned"), ("", "ped"), ("e", "ed"), ("y", "ied")]


def test_a_change_that_few_words_show_is_not_learned():
    traced = spelling.trace(vocabulary_of("carry carried marry married walk walked"), ["ed"])
    assert traced["word"].to_list() == ["walked"]


def test_a_form_does_not_come_from_a_far_rarer_word():
    assert spelling.trace(vocabulary_of("even evening", evening=20), ["ing"]).is_empty()


def test_rare_words_are_guessed_and_inflected_ones_are_derivations():
    vocabulary = vocabulary_of("play player players cart carts part parts darts smarts Harts", smarts=6)
    rounds = pl.DataFrame({"task": "endings", "round": 2, "rank": [1, 2], "element": ["s", "er"]})
    no_splits = pl.DataFrame(schema=dict.fromkeys(["word", "ending", "prefix"], pl.String))
    findings = Findings(rounds=rounds, first_order=None, words=no_splits, vocabulary=vocabulary, tokens=15)
    tables = analyser.extended_tables(findings, spelling.trace(vocabulary, ["s", "er"]))
    assert tables["morphology"]["stem"].to_list() == ["player", "cart", "part", "dart"]
    assert tables["derivations"].rows() == [("player", "play", "er")]
