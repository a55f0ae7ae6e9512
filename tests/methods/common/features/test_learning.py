"""Features from the corpus, and from a treebank."""

import pytest

from tests.conftest import conllu


def features_by_form(bench, text):
    return dict(bench.model().annotate(text).select("form", "features").rows())


def test_a_nouns_gender_is_counted_from_its_articles_and_holds_where_none_shows_it(bench):
    text = "Il voit la blorg. Elle prend une blorg. Il voit le zirpette. Elle prend un zirpette.\n"
    bench.run(bench.file("a.txt", text * 20), lang="fr")
    found = features_by_form(bench, "Il prend chaque blorg. Il prend chaque zirpette.")
    assert found["blorg"] == "Gender=Fem|Number=Sing"  # both against what their endings suggest
    assert found["zirpette"] == "Gender=Masc|Number=Sing"


def made_up_treebank():
    """Nouns end in -ko or, in the plural, in -kot. They are locative after "su", though their forms do not show it."""
    sentences = []
    for stem in (first + second for first in "bdfghjlmnp" for second in ("a", "e", "i", "au", "ei")):
        for ending, number in ("ko", "Sing"), ("kot", "Plur"):
            noun = f"{stem}{ending}/NOUN/Case={{}}|Number={number}"
            sentences += [
                f"{noun.format('Nom')} ran/VERB/Tense=Past",
                f"su/ADP {noun.format('Loc')} ran/VERB/Tense=Past",
            ]
    return conllu(*sentences * 4, fields=("form", "upos", "feats"))


def test_with_no_pack_a_treebank_teaches_endings_and_contexts(bench):
    bench.put("gold.conllu", made_up_treebank(), lang="und")
    bench.train("auto", "c", gold="c")
    assert features_by_form(bench, "su zukot ran") == {"su": None, "zukot": "Case=Loc|Number=Plur", "ran": "Tense=Past"}
    assert features_by_form(bench, "zuko ran")["zuko"] == "Case=Nom|Number=Sing"


@pytest.mark.parametrize(("gold", "features"), [(None, "Number=Plur"), ("c", "Number=Ptan")])
def test_gold_features_reach_a_model_only_on_request(bench, gold, features):
    sentence = "The/DET/Definite=Def|PronType=Art dogs/NOUN/Number=Ptan came/VERB/VerbForm=Fin ./PUNCT"
    bench.put("gold.conllu", conllu(*[sentence] * 5, fields=("form", "upos", "feats")), lang="en")
    bench.train("auto", "c", gold=gold)
    assert features_by_form(bench, "The dogs came.")["dogs"] == features
