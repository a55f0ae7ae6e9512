"""Sentence ends at a mark: a stop, an ellipsis, an emoticon, or the full stop of an abbreviation."""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.boundaries.roles import (
    ABBREVIATION,
    ALWAYS_CAPITAL,
    BEFORE_NUMBER,
    CLOSER,
    CLOSING_QUOTE,
    CONTINUER,
    DASH,
    ELLIPSIS,
    EMOTICON,
    EXCLAMATION,
    LIST_NUMBER,
    LOWER,
    NOTE_OPENER,
    NUMBER,
    OPENER,
    SHORTENED,
    SPACED,
    STARTER,
    STOP,
    UPPER,
    has,
    has_all,
    lacks,
)
from corpusdb.text.scanning import tokens_with

MAX_CLOSERS = 4  # quotes and brackets after a mark
MAX_NOTE_TOKENS = 12  # what is longer in square brackets is text, and no note


class _Context(NamedTuple):
    """What stands around each mark. In `left.") Then`, the mark is `.`, its closers are `")`, and `Then` follows."""

    before: Array  # the roles of the token before the mark; none at the start of a paragraph
    mark: Array  # its own roles
    following: Array  # the roles of the first token after its closers
    second_following: Array  # and of the token after that
    has_closers: Array
    is_spaced: Array  # whether white space follows the closers
    is_first: Array  # whether the mark is the first token of a paragraph
    is_second: Array


def ends_at_marks(roles: Array, forced: Array) -> Array:
    """The indices of the tokens that end a sentence because they are a mark, or the last closer after one."""
    marks = tokens_with(roles, STOP | ELLIPSIS | ABBREVIATION | EMOTICON)
    last_closers = _last_closers(roles, forced, marks)
    is_undecided = ~forced[last_closers]
    marks = marks[is_undecided]
    last_closers = last_closers[is_undecided]

    context = _context_of(roles=roles, forced=forced, marks=marks, last_closers=last_closers)
    is_end = _is_final_stop(context) | _trails_off(context) | _is_final_abbreviation(context)
    is_end &= lacks(context.following, CONTINUER | EMOTICON)  # It works! :) | Try it.
    return last_closers[is_end]


def _context_of(roles: Array, forced: Array, marks: Array, last_closers: Array) -> _Context:
    is_first = _starts_paragraph(marks, forced)
    return _Context(
        before=np.where(is_first, 0, roles[marks - 1]),
        mark=roles[marks],
        following=roles[last_closers + 1],
        second_following=roles.take(last_closers + 2, mode="clip"),
        has_closers=last_closers > marks,
        is_spaced=has(roles[last_closers], SPACED),
        is_first=is_first,
        is_second=_starts_paragraph(marks - 1, forced),
    )


def _starts_paragraph(tokens: Array, forced: Array) -> Array:
    return (tokens == 0) | forced.take(tokens - 1, mode="wrap")


def _is_final_stop(context: _Context) -> Array:
    """A stop ends its sentence, unless one of these rules says otherwise."""
    goes_on = (
        _is_before_speaker(context)
        | _is_before_dash_and_speaker(context)
        | _touches_next_word(context)
        | _is_before_number(context)
        | _follows_section_number(context)
        | _follows_shortened_word(context)
        | _is_in_spaced_ellipsis(context)
    )
    return has(context.mark, STOP) & ~goes_on


def _trails_off(context: _Context) -> Array:
    """An ellipsis or an emoticon ends a sentence before a capital: We waited... | Nobody came."""
    is_before_capital = context.is_spaced & has(context.following, UPPER)
    return has(context.mark, ELLIPSIS | EMOTICON) & is_before_capital & ~context.is_first


def _is_final_abbreviation(context: _Context) -> Array:
    """An abbreviation ends a sentence before a function word with a capital: It is in the U.S. | The rest is not."""
    return has(context.mark, ABBREVIATION) & context.is_spaced & has(context.following, STARTER)


def _is_before_clear_start(context: _Context) -> Array:
    """Whether what follows is almost sure to start a sentence: a word such as "The", or an opening quote."""
    return has(context.following, STARTER) | (context.is_spaced & has(context.following, OPENER))


def _is_before_speaker(context: _Context) -> Array:
    """The sentence goes on after a quotation, to say who spoke.

    "Stop!" she said.
    "Is it late?" Mary asked.
    "Go!" I said.
    """
    is_before_name = has(context.following, UPPER) & ~_is_before_clear_start(context)
    is_capitalised_speaker = is_before_name | has(context.following, ALWAYS_CAPITAL)
    is_speaker = has(context.following, LOWER) | (has(context.mark, EXCLAMATION) & is_capitalised_speaker)
    return context.has_closers & is_speaker


def _is_before_dash_and_speaker(context: _Context) -> Array:
    """The same where dashes mark speech: — Is it late? — she asked."""
    return has(context.mark, EXCLAMATION) & has(context.following, DASH) & has(context.second_following, LOWER)


def _touches_next_word(context: _Context) -> Array:
    """No space and no capital follow: We use Yahoo!mail here."""
    return ~context.is_spaced & has(context.following, LOWER | NUMBER)


def _is_before_number(context: _Context) -> Array:
    """The stop shortens a word that refers to a number: See fig. 3 below."""
    return has(context.before, BEFORE_NUMBER) & has(context.following, NUMBER)


def _follows_section_number(context: _Context) -> Array:
    """The stop follows a number that opens a paragraph: 1.Introduction"""
    return has(context.before, LIST_NUMBER) & context.is_second


def _follows_shortened_word(context: _Context) -> Array:
    """The stop belongs to an initial or an abbreviation, but is a token of its own, as in Polish: Był tu ks. Jan."""
    touches_shortened = has(context.before, SHORTENED) & lacks(context.before, SPACED)
    is_bare_full_stop = lacks(context.mark, EXCLAMATION) & ~context.has_closers
    return touches_shortened & is_bare_full_stop & ~_is_before_clear_start(context)


def _is_in_spaced_ellipsis(context: _Context) -> Array:
    """The stop is the last of several, and a small letter follows: Well . . . that was odd."""
    return has(context.before, STOP) & lacks(context.mark, EXCLAMATION) & has(context.following, LOWER)


def _last_closers(roles: Array, forced: Array, marks: Array) -> Array:
    """For each mark, the last token that belongs with it, which may be the mark itself.

    Quotes, brackets and notes that touch a mark are part of its sentence: It fell.[citation needed] | We left.
    All the marks move on together, a token at each step, until none can.
    """
    last = marks.copy()
    moving = np.arange(len(marks))
    in_note = np.zeros(len(marks), bool)  # for those that are moving
    for step in range(MAX_NOTE_TOKENS):
        tokens = last[moving]
        current = roles[tokens]
        following = roles.take(tokens + 1, mode="clip")
        touches = lacks(current, SPACED)
        in_note = in_note | (touches & has(following, NOTE_OPENER))

        is_within_note = in_note & lacks(current, CLOSER)
        is_spaced_quote = has_all(following, CLOSING_QUOTE | SPACED)  # French: « Viens ! » | Il part.
        is_attached = touches | is_within_note | is_spaced_quote
        may_follow = in_note | (has(following, CLOSER) & (step < MAX_CLOSERS))
        moves_on = is_attached & may_follow & ~forced[tokens]

        in_note &= lacks(following, CLOSER)
        in_note = in_note[moves_on]
        moving = moving[moves_on]
        last[moving] += 1
    last[moving] = marks[moving]  # these brackets were too long for a note
    return last
