"""Where a token stands, as far as capital letters are concerned: a capital tells most in the middle of a sentence."""

import numpy as np
import polars as pl

from corpusdb.text.arrays import Array
from corpusdb.text.sentences import Sentences

MIDDLE, INITIAL, HEADLINE = range(3)
PLACE_NAMES = ("mid-sentence", "sentence-initial", "in a headline")
LOWER, CAPITAL, ALL_CAPITALS, NO_LETTER = range(4)
HEADLINE_LOWER_SHARE = 0.2  # a sentence with no more lower-case words than this is a headline


def cases(forms: pl.Series) -> Array:
    result = np.full(len(forms), NO_LETTER, np.int8)
    result[forms.str.contains(r"^\p{L}").to_numpy()] = LOWER
    capitals = forms.str.contains(r"^[\p{Lu}\p{Lt}]").arg_true()
    shouted = forms.gather(capitals).str.contains(r"^\P{Ll}*\p{Lu}\P{Ll}*\p{Lu}\P{Ll}*$").to_numpy()
    result[capitals.to_numpy()] = np.where(shouted, ALL_CAPITALS, CAPITAL)
    return result


def places(text: Sentences, form_cases: Array | None = None) -> Array:
    """Each token's place. After an opening quote or bracket, or a colon, a token counts as initial."""
    form_cases = cases(text.forms) if form_cases is None else form_cases
    if not len(text):
        return np.zeros(0, np.int8)
    # One sum per sentence counts its words in the high half and its lower-case words in the low half.
    weights = ((form_cases != NO_LETTER).astype(np.int32) << 16) + (form_cases == LOWER)
    sums = np.add.reduceat(weights[text.ids], text.bounds[:-1], dtype=np.int32)
    words, lower = sums >> 16, sums & 0xFFFF
    result = np.repeat(((words >= 2) & (lower <= HEADLINE_LOWER_SHARE * words)) * np.int8(HEADLINE), text.lengths)
    opens = text.forms.str.contains(r'^(?:["“‘«(\[:¿¡•]|``|--+|\*+|[.!?]+)$').to_numpy()
    result[np.flatnonzero(opens[text.ids[:-1]]) + 1] = INITIAL
    result[text.bounds[:-1]] = INITIAL
    return result
