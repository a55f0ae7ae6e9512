"""All the rules for sentence ends, in order. Each result is a boolean array that is true at a sentence's last token."""

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.boundaries.lines import Lines, ends_after_short_lines, ends_before_items, find_items
from corpusdb.text.boundaries.marks import ends_at_marks
from corpusdb.text.boundaries.roles import FORCED
from corpusdb.text.boundaries.unmarked import ends_before_capitals, ends_in_letters
from corpusdb.text.scanning import tokens_with


def forced_ends(roles: Array, text_offsets: Array) -> Array:
    """The ends that no rule can overturn: before a blank line, and at the end of each text."""
    ends = np.zeros(len(roles), bool)
    ends[tokens_with(roles, FORCED)] = True
    ends[text_offsets[text_offsets > 0] - 1] = True
    return ends


def sentence_ends(roles: Array, widths: Array, lines: Lines, forced: Array) -> Array:
    """The forced ends, and all those that the rules find. `widths` has each token's characters, with its space."""
    ends = forced.copy()
    ends[ends_at_marks(roles, forced)] = True
    ends[ends_before_capitals(roles, forced, ends)] = True
    ends[ends_in_letters(roles, forced)] = True
    is_item = find_items(roles, lines)
    ends[ends_before_items(lines, is_item)] = True
    ends[ends_after_short_lines(roles=roles, widths=widths, lines=lines, is_item=is_item, ends=ends)] = True
    return ends
