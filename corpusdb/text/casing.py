"""Where a token stands, as far as capital letters are concerned: a capital tells most in the middle of a sentence."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel
from corpusdb.text.sentences import Sentences

MIDDLE, INITIAL, HEADLINE = range(3)
PLACE_NAMES = ("mid-sentence", "sentence-initial", "in a headline")
LOWER, CAPITAL, ALL_CAPITALS, NO_LETTER, _OPENER, _DASH = range(6)
HEADLINE_LOWER_SHARE = 0.2  # a sentence with no more lower-case words than this is a headline


def cases(forms: pl.Series) -> Array:
    result = np.full(len(forms), NO_LETTER, np.int8)
    result[forms.str.contains(r"^\p{L}").to_numpy()] = LOWER
    capitals = forms.str.contains(r"^[\p{Lu}\p{Lt}]").arg_true()
    shouted = forms.gather(capitals).str.contains(r"^\P{Ll}*\p{Lu}\P{Ll}*\p{Lu}\P{Ll}*$").to_numpy()
    result[capitals.to_numpy()] = np.where(shouted, ALL_CAPITALS, CAPITAL)
    return result


def places(text: Sentences) -> Array:
    """Each token's place. It is initial after an opening quote or bracket, a colon, or the dash of a speaker."""
    if text.places is None:  # tagging and counting both ask
        text.places = places_with(text, ["-", "–", "—"])
    return text.places


def places_with(text: Sentences, dashes: list[str]) -> Array:
    form_cases = cases(text.forms)
    marks = text.forms.gather(rows := np.flatnonzero(form_cases == NO_LETTER))
    form_cases[rows[marks.str.contains(r'^(?:["“‘«(\[:¿¡•]|``|--+|\*+|[.!?]+)$').to_numpy()]] = _OPENER
    form_cases[rows[marks.is_in(dashes).to_numpy()]] = _DASH
    return _places(text.ids, text.sentence_offsets, form_cases)


@kernel()
def _places(ids: Array, sentence_offsets: Array, kinds: Array) -> Array:
    result = np.empty(len(ids), np.int8)
    for sentence in range(len(sentence_offsets) - 1):
        words, lower, opened = 0, 0, True
        for token in range(np.uint64(sentence_offsets[sentence]), np.uint64(sentence_offsets[sentence + 1])):
            kind = kinds[np.uint64(ids[token])]
            result[token] = INITIAL if opened else MIDDLE
            words, lower = words + (kind < NO_LETTER), lower + (kind == LOWER)
            opened = (kind == _OPENER) | (kind == _DASH) & opened
        if words >= 2 and lower <= HEADLINE_LOWER_SHARE * words:
            for token in range(np.uint64(sentence_offsets[sentence]), np.uint64(sentence_offsets[sentence + 1])):
                result[token] = INITIAL if result[token] == INITIAL else HEADLINE
    return result
