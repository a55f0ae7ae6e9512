"""What a capital letter tells: the letter case of a form, and the place in which a token stands.

A capital in the middle of a sentence suggests a name. At its start, or in a headline, it says little.
"""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array, read_only, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.text.sentences import Sentences

# The places of a token.
MIDDLE, INITIAL, HEADLINE = range(3)
PLACE_NAMES = ("mid-sentence", "sentence-initial", "in a headline")
# The cases of a form. The last two are kinds of NO_LETTER that only `places` tells apart.
LOWER, CAPITAL, ALL_CAPITALS, NO_LETTER, _OPENER, _DASH = range(6)

HEADLINE_LOWER_SHARE = 0.2  # a sentence with no more lower-case words than this is a headline
_MIN_HEADLINE_WORDS = 2
_TWO_CAPITALS_AND_NO_LOWER = r"^\P{Ll}*\p{Lu}\P{Ll}*\p{Lu}\P{Ll}*$"
_OPENERS = r'^(?:["“‘«(\[:¿¡•]|``|--+|\*+|[.!?]+)$'  # marks after which a capital is to be expected
_SPEAKER_DASHES = ["-", "–", "—"]
_U = np.uint64  # an unsigned index spares Numba's test for a negative one


def cases(forms: pl.Series) -> Array:
    """Each form's case, as int8: LOWER for "dog", CAPITAL for "Dog", ALL_CAPITALS for "DOG", or NO_LETTER for "3"."""
    result = _cases_by_ascii(forms)
    rows = np.flatnonzero(result == NO_LETTER)
    others = forms.gather(rows)
    result[rows[others.str.contains(r"^\p{L}").to_numpy()]] = LOWER
    is_capitalised = others.str.contains(r"^[\p{Lu}\p{Lt}]")
    is_all_capitals = others.filter(is_capitalised).str.contains(_TWO_CAPITALS_AND_NO_LOWER).to_numpy()
    result[rows[is_capitalised.to_numpy()]] = np.where(is_all_capitals, ALL_CAPITALS, CAPITAL)
    return result


def _cases_by_ascii(forms: pl.Series) -> Array:
    """The first two bytes decide most forms, as "do…" and "Do…", with no regular expression. The rest get NO_LETTER."""
    data, offsets = utf8_buffers(forms.to_arrow())
    result = np.full(len(forms), NO_LETTER, np.int8)
    rows = np.flatnonzero(np.diff(offsets) >= 2)
    first = data[offsets[rows]]
    second = data[offsets[rows] + 1]
    result[rows[_is_within(first, "az")]] = LOWER
    result[rows[_is_within(first, "AZ") & _is_within(second, "az")]] = CAPITAL
    return result


def _is_within(characters: Array, bounds: str) -> Array:
    return (characters >= ord(bounds[0])) & (characters <= ord(bounds[1]))


def places(text: Sentences) -> Array:
    """Each token's place, as int8. It is INITIAL after an opening quote or bracket, a colon or a speaker's dash too."""
    if text.places is None:  # tagging and counting both ask
        text.places = places_with(text, _SPEAKER_DASHES)
    return text.places


def places_with(text: Sentences, dashes: list[str]) -> Array:
    """The same as `places`, where only these dashes introduce a speaker. The result is not kept."""
    form_cases = cases(text.forms)
    rows = np.flatnonzero(form_cases == NO_LETTER)
    marks = text.forms.gather(rows)
    form_cases[rows[marks.str.contains(_OPENERS).to_numpy()]] = _OPENER
    form_cases[rows[marks.is_in(dashes).to_numpy()]] = _DASH
    found = np.empty(len(text.ids), np.int8)
    _find_places(read_only(text.ids, np.int32), read_only(text.sentence_offsets, np.int64), form_cases, found)
    return found


@kernel()
def _find_places(ids: Array, sentence_offsets: Array, form_cases: Array, result: Array) -> None:
    """Fill `result`, which is int8 [token]; tests/text/test_casing.py has cases worked by hand.

    ids: int32 [token], its form
    sentence_offsets: int64 [sentence + 1]
    form_cases: int8 [form]
    """
    for sentence in range(len(sentence_offsets) - 1):
        start = _U(sentence_offsets[sentence])
        end = _U(sentence_offsets[sentence + 1])
        words = 0
        lower_words = 0
        is_initial = True
        for token in range(start, end):
            form_case = form_cases[_U(ids[token])]
            result[token] = INITIAL if is_initial else MIDDLE
            words += form_case < NO_LETTER
            lower_words += form_case == LOWER
            is_speaker_dash = is_initial & (form_case == _DASH)
            is_initial = is_speaker_dash | (form_case == _OPENER)
        if words >= _MIN_HEADLINE_WORDS and lower_words <= HEADLINE_LOWER_SHARE * words:
            for token in range(start, end):
                result[token] = INITIAL if result[token] == INITIAL else HEADLINE
