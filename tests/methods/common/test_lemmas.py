"""Each kind of rule in a pack's `lemma_rules.tsv`, and the rules for capitals."""

import numpy as np
import polars as pl
import pytest

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.pack import Pack
from corpusdb.methods.common import lemmas
from corpusdb.methods.common.model import LearnedModel
from corpusdb.tagsets.upos import UPOS


def check_lemmas(lang, cases):
    """Each case is form/TAG/lemma."""
    forms, tags, expected = zip(*(case.split("/") for case in cases.split()), strict=True)
    tables, settings = lemmas.learn_tables(Pack(lang), UPOS, gold=None)
    finder = lemmas.Lemmatiser(LearnedModel(tables, UPOS, settings), Dictionary.of(lang)).finder
    found = finder.lemmas(pl.Series(forms), np.array([UPOS.index(tag) for tag in tags]))
    assert tuple(found) == expected


@pytest.mark.parametrize(
    ("lang", "cases"),
    [
        ("en", "blorped/VERB/blorp masses/NOUN/mass 1990s/NOUN/1990s saw/NOUN/saw saw/VERB/see"),
        ("sv", "kibbutzbarnen/NOUN/kibbutzbarn blorpiska/ADJ/blorpisk försök/NOUN/försök"),
        ("de", "Gründerzeithäusern/NOUN/Gründerzeithaus"),
    ],
)
def test_the_dictionary_a_change_a_compound_or_a_guess_gives_the_lemma(lang, cases):
    check_lemmas(lang, cases)


def test_only_a_name_an_acronym_or_a_word_derived_from_a_name_keeps_its_capitals():
    check_lemmas("en", "Houses/NOUN/house HOUSES/NOUN/house Bush/PROPN/Bush XQZ/NOUN/XQZ Zorbian/ADJ/Zorbian")


def test_tags_that_mean_nothing_known_get_no_lemmas():
    assert lemmas.learn_tables(Pack("en"), ["C01", "C02"], gold=None) == ({}, {})
