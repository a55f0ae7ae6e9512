import polars as pl
import pytest

from corpusdb.methods.auto.features import FEATURES, FormFeatures, shapes
from corpusdb.native.string_table import StringTable


def test_a_shape_keeps_the_kinds_of_a_forms_characters():
    forms = pl.Series(["cat", "Cat", "USA", "3.14", "état-major", "McCain-2"])
    assert shapes(forms).to_list() == ["x", "Xx", "XX", "9.9", "x-x", "XxXx-"]


def test_a_new_word_has_affixes_and_a_familiar_one_has_a_group_of_its_own(tagger):
    new, familiar = FormFeatures(tagger.vocabulary, pl.Series(["Blorping", "The"])).values().to_dicts()
    assert new.items() >= {"word": None, "prefix": "blo", "suffix3": "ing", "shape": "Xx"}.items()
    assert familiar.items() >= {"spelling": "the (capitalised)", "suffix1": None, "group": "'the'"}.items()


@pytest.mark.parametrize("as_unseen", [False, True])
def test_each_features_quick_codes_are_those_of_its_values(tagger, example_text, as_unseen):
    forms = pl.concat([example_text.forms, pl.Series("form", ["ß", "naïveté", "İSTANBUL", "日本語です"])])
    features = FormFeatures(tagger.vocabulary, forms, as_unseen)
    values = features.values()
    known = {name: StringTable(values[name].drop_nulls().unique().sort().gather_every(2)) for name in FEATURES}
    for name, codes in features.codes(known).items():
        assert codes.tolist() == known[name].find(values[name]).tolist(), name
