"""Sentence ends at line breaks that the writer meant: after headings, and around the items of lists.

Most line breaks mean nothing, since the text was only wrapped there. A line that was wrapped is about as wide as its
neighbours, so these rules compare widths.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, distinct_sorted
from corpusdb.text.boundaries.roles import (
    BULLET,
    CLOSER,
    COLON,
    CONTINUER,
    FORCED,
    JOINER,
    LINE_END,
    LIST_NUMBER,
    SHORTENED,
    SPACED,
    STOP,
    UPPER,
    has,
    has_all,
    lacks,
)
from corpusdb.text.scanning import tokens_with

MIN_WRAPPED_WIDTH = 45  # characters; no text is wrapped earlier
SHORT_LINE_SHARE = 0.6  # a line with less than this share of the next one's width was not wrapped


class Lines(NamedTuple):
    """The lines of several texts, end to end. Each has at least one token."""

    offsets: Array  # [line + 1], in tokens
    widths: Array  # [line], in characters
    is_text_edge: Array  # [line + 1]: whether a text starts or ends at that offset

    @property
    def first_tokens(self) -> Array:
        return self.offsets[:-1]

    @property
    def last_tokens(self) -> Array:
        return self.offsets[1:] - 1

    @property
    def token_counts(self) -> Array:
        return np.diff(self.offsets)


def find_lines(roles: Array, widths: Array, text_offsets: Array) -> Lines:
    """The lines of some texts, from their tokens' roles and widths."""
    starts = np.concatenate([tokens_with(roles, LINE_END) + 1, text_offsets])
    offsets = distinct_sorted(np.sort(starts, kind="stable"))  # that kind merges two sorted runs fast
    is_text_edge = np.zeros(len(offsets), bool)
    is_text_edge[np.searchsorted(offsets, text_offsets)] = True
    line_widths = np.add.reduceat(widths, offsets[:-1], dtype=np.int32)
    return Lines(offsets, line_widths, is_text_edge)


def list_numbers(roles: Array, lines: Lines) -> Array:
    """The indices of the numbers that open an item of a list, with a stop and some text after them: 1. Open it"""
    first, second = _opening_roles(roles, lines)
    is_number = has(first, LIST_NUMBER) & lacks(first, SPACED)
    has_marker = is_number & has_all(second, STOP | SPACED) & (lines.token_counts > 2)
    return lines.first_tokens[_are_items(roles, lines, has_marker)]


def find_items(roles: Array, lines: Lines) -> Array:
    """Whether each line is an item of a list, such as "* Open it", "1. Open it" or "a) Open it"."""
    first, second = _opening_roles(roles, lines)
    has_bullet = has_all(first, BULLET | SPACED)
    is_label = has(first, LIST_NUMBER | SHORTENED) & lacks(first, SPACED)
    is_bracket = has_all(second, CLOSER | CONTINUER | SPACED)
    has_marker = (has_bullet | (is_label & is_bracket)) & (lines.token_counts > 1)
    return _are_items(roles, lines, has_marker)


def _opening_roles(roles: Array, lines: Lines) -> tuple[Array, Array]:
    """The roles of each line's first token, and of the token after that."""
    return roles[lines.first_tokens], roles.take(lines.first_tokens + 1, mode="clip")


def _are_items(roles: Array, lines: Lines, has_marker: Array) -> Array:
    """Tell the items of lists from running text that happens to be wrapped before a dash or a number.

    A line with a marker is an item if nothing runs on into it, or if a neighbouring line has a marker too.
    """
    if not has_marker.any():
        return has_marker
    starts_text = lines.is_text_edge[:-1]
    ends_text = lines.is_text_edge[1:]
    follows_break = starts_text | has(roles[lines.first_tokens - 1], FORCED | COLON | STOP)
    follows_short_line = np.roll(lines.widths, 1) < SHORT_LINE_SHARE * lines.widths
    follows_marker = np.roll(has_marker, 1) & ~starts_text
    precedes_marker = np.roll(has_marker, -1) & ~ends_text
    return has_marker & (follows_break | follows_short_line | follows_marker | precedes_marker)


def ends_before_items(lines: Lines, is_item: Array) -> Array:
    r"""The indices of the tokens before the items of lists: Steps:\n | * Open it\n | * Shut it"""
    starts = lines.first_tokens[is_item]
    return starts[starts > 0] - 1


def ends_after_short_lines(roles: Array, widths: Array, lines: Lines, is_item: Array, ends: Array) -> Array:
    r"""The indices of the last tokens of headings and of short items, where the next line starts with a capital.

    Results\n | The first trial went well enough.
    * Shut it\n | Then go.

    `ends` has the ends that the other rules found, since such a line must start a sentence too.
    """
    # Each array has an entry for every line but the last.
    last_tokens = lines.last_tokens[:-1]
    next_tokens = lines.first_tokens[1:]
    line_widths = lines.widths[:-1]
    next_widths = lines.widths[1:]
    is_item = is_item[:-1]

    starts_sentence = ends[lines.first_tokens[:-1] - 1]  # for the first line this is ends[-1], which is always true
    is_complete = is_item | lacks(roles[last_tokens], CONTINUER | JOINER)
    next_word_would_fit = line_widths + widths[next_tokens] < SHORT_LINE_SHARE * next_widths
    is_short = next_word_would_fit | (is_item & (line_widths < MIN_WRAPPED_WIDTH))
    return last_tokens[starts_sentence & is_complete & is_short & has(roles[next_tokens], UPPER)]
