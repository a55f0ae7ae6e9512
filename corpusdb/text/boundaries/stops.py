"""Full stops that belong to the word before them only in some places. The tokeniser splits each off at first."""

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.boundaries.roles import (
    CONTINUER,
    FORCED,
    LINE_END,
    LIST_NUMBER,
    LOWER,
    NAME_OR_ABBREVIATION,
    NUMBER,
    SPACED,
    STARTER,
    STOP,
    has,
    lacks,
)
from corpusdb.text.scanning import tokens_with


def words_with_own_stop(roles: Array, text_offsets: Array, has_ordinals: bool) -> Array:
    """The indices of the tokens that take the stop after them, if it is a full stop.

    am 4. Mai     Sie ist 31 . Dann kam er.
    on Jan. 5     I met Jan . She was late.
    """
    words = tokens_with(roles, NAME_OR_ABBREVIATION | LIST_NUMBER * has_ordinals)
    words = words[~np.isin(words + 1, text_offsets)]
    words = words[lacks(roles[words], SPACED) & has(roles[words + 1], STOP)]
    stops = roles[words + 1]
    is_first = np.isin(words, text_offsets)
    is_last = has(stops, FORCED) | np.isin(words + 2, text_offsets)
    before = np.where(is_first, SPACED | LINE_END, roles[words - 1])
    following = np.where(is_last, 0, roles.take(words + 2, mode="clip"))

    stands_alone = has(before, SPACED) & (has(stops, SPACED) | is_last)
    ends_sentence = (is_last | has(following, STARTER)) & lacks(before, LINE_END)
    is_ordinal = has(roles[words], LIST_NUMBER) & stands_alone & ~ends_sentence
    goes_on = has(following, NUMBER | LOWER | CONTINUER)
    is_abbreviation = has(roles[words], NAME_OR_ABBREVIATION) & (has(before, NUMBER) | goes_on)
    return words[is_ordinal | is_abbreviation]
