import pytest

from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.recognition import recognise
from corpusdb.tagsets.upos import COARSE


@pytest.mark.parametrize(
    ("tags", "name", "coarse"),
    [
        ("PROPN AUX CCONJ SCONJ PART PUNCT INTJ", "upos", "NOUN VERB CONJ CONJ PRT . X"),
        ("NNS VBZ IN PRP$ TO ,", "penn", "NOUN VERB ADP PRON PRT ."),
        ("n.pl vblex.past pr sent", "apertium", "NOUN VERB ADP ."),
        ("NOUN CONJ PRT .", "other", "NOUN CONJ PRT ."),
        ("NN IN VB PP PM AB KN", "other", ""),  # Swedish, whose IN is an interjection
    ],
)
def test_a_tag_set_is_told_by_its_names(tags, name, coarse):
    tag_set = recognise(tags.split())
    assert tag_set.name == name
    assert list(tag_set.coarse.values()) == coarse.split()


@pytest.mark.parametrize("name", ["penn27", "penn17", "eagles", "eagles-complex", "upos"])
def test_every_tag_that_a_built_in_map_gives_has_an_equivalent(name):
    tags = set(TagMap.load(name).table()["tag"])
    assert set(recognise(tags).upos) == tags


def test_there_are_twelve_coarse_tags():
    assert len(set(COARSE.values())) == 12
