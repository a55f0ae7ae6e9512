from corpusdb.text import casing
from corpusdb.text.sentences import Sentences


def test_a_word_after_a_speakers_dash_is_initial():
    text = Sentences.of_lists([["—", "Tell", "me", "now"], ["we", "met", "—", "Ann", "too"]])
    after_dashes = casing.places(text)[[1, 7]]
    assert [casing.PLACE_NAMES[place] for place in after_dashes] == ["sentence-initial", "mid-sentence"]
