import pytest

from corpusdb.text.sentences import Sentences


@pytest.fixture(scope="module")
def model(trained):
    return trained.model()


@pytest.mark.parametrize(
    "headline",
    [
        "Police Arrest Man After Fire Destroys School",
        "COUNCIL VOTES TO CLOSE THE HARBOUR",
        "Council Votes to Reopen the Valley Railway",
        "How to Bake a Plain Loaf",
    ],
)
def test_capitals_say_nothing_in_a_headline_or_a_title(model, headline):
    assert "PROPN" not in dict(model.tag(headline)).values()


@pytest.mark.parametrize(
    "headline", ["A Letter from the Night Train to London", "A Long Walk Through The Streets Of London"]
)
def test_a_name_in_a_headline_stays_one(model, headline):
    assert dict(model.tag(headline))["London"] == "PROPN"


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Police Arrest Man In London", "Police arrest man in London"),
        ("Royal Opera House", "Royal Opera House"),
        ("We met the Prime Minister .", "We met the Prime Minister ."),
    ],
)
def test_only_a_headline_is_respelled(tagger, written, read):
    text = tagger.headlines.in_usual_case(Sentences.of_lists([written.split()]))
    assert " ".join(text.forms.gather(text.ids)) == read
