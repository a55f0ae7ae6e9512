"""Each kind of rule in a pack's `lemma_rules.tsv`."""

import numpy as np
import polars as pl
import pytest

from corpusdb.languages.pack import Pack
from corpusdb.languages.tagsets import UPOS
from corpusdb.methods.common import lemmas
from corpusdb.methods.common.model import LearnedModel


@pytest.mark.parametrize(
    ("lang", "cases"),
    [
        ("en", "blorped/VERB/blorp masses/NOUN/mass 1990s/NOUN/1990s saw/NOUN/saw saw/VERB/see"),
        ("sv", "kibbutzbarnen/NOUN/kibbutzbarn blorpiska/ADJ/blorpisk försök/NOUN/försök"),
        ("de", "Gründerzeithäusern/NOUN/Gründerzeithaus"),
    ],
)
def test_the_dictionary_a_change_a_compound_or_a_guess_gives_the_lemma(lang, cases):
    forms, tags, expected = zip(*(case.split("/") for case in cases.split()), strict=True)
    tables, settings = lemmas.learn_tables(Pack(lang), list(UPOS), None)
    found = lemmas.Lemmatiser(LearnedModel(tables, list(UPOS), settings)).lemmas(
        pl.Series(forms), np.array([*map(UPOS.index, tags)])
    )
    assert tuple(found) == expected
