"""Deciding where sentences end, from the punctuation, the white space and the next word."""

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.lines import mark_line_ends
from corpusdb.text.roles import (
    ABBREVIATION,
    ADDRESS,
    BEFORE_NUMBER,
    BULLET,
    CLOSER,
    COLON,
    CONTINUER,
    DASH,
    DATE,
    ELLIPSIS,
    EMOTICON,
    EXCLAMATION,
    FAREWELL,
    INTRODUCER,
    JOINER,
    LAST_QUOTE,
    LIST_NUMBER,
    LOWER,
    NOTE,
    NUMBER,
    OPENER,
    PRONOUN,
    SHORTENED,
    SPACED,
    STARTER,
    STOP,
    TIME,
    UPPER,
)
from corpusdb.text.scanning import having

MAX_CLOSERS, MAX_NOTE_TOKENS = 4, 12


def sentence_ends(roles: Array, widths: Array, bounds: Array, forced: Array) -> Array:
    """Mark each sentence's last token, given each token's roles, the texts' bounds and the certain ends."""
    ends = forced.copy()
    marks = having(roles, STOP | ELLIPSIS | ABBREVIATION | EMOTICON)
    last = _with_closers(roles, forced, marks)
    undecided = ~forced[last]
    marks, last = marks[undecided], last[undecided]
    opens_sentence = (marks == 0) | forced[marks - 1]
    mark, before, following = roles[marks], roles[marks - 1] * ~opens_sentence, roles[last + 1]
    spaced, is_closed = roles[last] & SPACED > 0, last > marks

    def has(role: Array, bits: int) -> Array:
        return role & bits > 0

    # A word that is seldom capitalised, and is here, starts a sentence.
    starts = has(following, STARTER) | has(following, OPENER) & spaced
    is_quoted = is_closed & (has(following, LOWER) | has(mark, EXCLAMATION) & has(following, UPPER) & ~starts)
    is_quoted |= is_closed & has(mark, EXCLAMATION) & has(following, PRONOUN)
    is_quoted |= has(mark, EXCLAMATION) & has(following, DASH) & has(roles.take(last + 2, mode="clip"), LOWER)
    touching_lower = ~spaced & has(following, LOWER | NUMBER)
    is_numbered = has(before, BEFORE_NUMBER) & has(following, NUMBER)
    is_numbered |= has(before, LIST_NUMBER) & ((marks == 1) | forced.take(marks - 2, mode="wrap"))
    is_shortened = (before & (SHORTENED | SPACED) == SHORTENED) & ~has(mark, EXCLAMATION) & ~is_closed & ~starts
    is_dotted = has(before, STOP) & has(following, LOWER) & ~has(mark, EXCLAMATION)
    stop = has(mark, STOP) & ~(is_quoted | touching_lower | is_numbered | is_shortened | is_dotted)
    trailing_off = has(mark, ELLIPSIS | EMOTICON) & has(following, UPPER) & spaced & ~opens_sentence
    abbreviation = has(mark, ABBREVIATION) & has(following, STARTER) & spaced
    ends[last[(stop | trailing_off | abbreviation) & ~has(following, CONTINUER | EMOTICON)]] = True
    _unmarked_ends(roles, forced, ends)
    mark_line_ends(roles, widths, bounds, ends)
    return ends


def _unmarked_ends(roles: Array, forced: Array, ends: Array) -> None:
    """Where no stop stands: before a function word with a capital, a quotation after a colon, and a signature."""
    nexts = having(roles[1:-1], STARTER | OPENER) + 1
    nexts = nexts[~ends[nexts - 1] & ~forced[nexts] & (roles[nexts - 1] & SPACED > 0)]
    before, word, after = roles[nexts - 1], roles[nexts], roles[nexts + 1]
    is_starter = (word & (STARTER | PRONOUN) == STARTER) & (after & LOWER > 0) & (word & SPACED > 0)
    is_doubtful = (word & SHORTENED > 0) | (before & UPPER > 0)  # vitamin A is; Gone With the Wind
    is_starter &= ~is_doubtful | (after & JOINER == 0)
    follows_word = (before & (LOWER | UPPER | NUMBER) > 0) & (before & (JOINER | STARTER | ABBREVIATION | BULLET) == 0)
    is_quotation = (word & OPENER > 0) & (word & SPACED == 0) & (after & UPPER > 0)
    ends[nexts[is_starter & follows_word | (before & INTRODUCER > 0) & (is_starter | is_quotation)] - 1] = True

    marks = having(roles[:-3], ADDRESS | FAREWELL | DATE)
    marks = marks[~forced[marks]]
    mark, following = roles[marks], roles[marks + 1]
    ends[marks[(mark & ADDRESS > 0) & (following & (UPPER | ADDRESS) > 0) & (following & PRONOUN == 0)]] = True
    # A date and a time after a name stand alone, as in the head of a letter; so does "AM" or "PM" with them.
    stamps = marks[
        (mark & DATE > 0) & (following & TIME > 0) & (roles[marks - 1] & (UPPER | JOINER | STARTER) == UPPER)
    ]
    ends[stamps[stamps > 0] - 1] = True
    stamps = marks[(mark & DATE > 0) & (following & TIME > 0)]
    ends[stamps[(roles[stamps + 2] & roles[stamps + 3] & UPPER > 0) & ~forced[stamps + 1]] + 2] = True
    is_signed = (mark & (FAREWELL | SPACED) == FAREWELL) & (following & (CONTINUER | STOP | COLON) == CONTINUER)
    ends[marks[is_signed & (roles[marks + 2] & (UPPER | STARTER) == UPPER)] + 1] = True


def _with_closers(roles: Array, forced: Array, marks: Array) -> Array:
    """The quotes, brackets and note marks that touch a mark belong to its sentence. Returns the last of them."""
    last, rows, in_note = marks.copy(), np.arange(len(marks)), np.zeros(len(marks), bool)
    for step in range(MAX_NOTE_TOKENS):
        at = last[rows]
        following = roles.take(at + 1, mode="clip")
        in_note = in_note | (following & NOTE > 0) & (roles[at] & SPACED == 0)
        touches = (roles[at] & SPACED == 0) | in_note & (roles[at] & CLOSER == 0)
        touches |= following & (LAST_QUOTE | SPACED) == LAST_QUOTE | SPACED
        goes_on = touches & ~forced[at] & (in_note | (following & CLOSER > 0) & (step < MAX_CLOSERS))
        rows, in_note = rows[goes_on], (in_note & (following & CLOSER == 0))[goes_on]
        last[rows] += 1
    last[rows] = marks[rows]  # too long for a note
    return last
