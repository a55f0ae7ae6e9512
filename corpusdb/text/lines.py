"""Lines that the writer broke, as against those of wrapped text: headings, and the items of lists."""

import numpy as np

from corpusdb.native.arrays import Array, distinct_sorted
from corpusdb.text.roles import (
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
)
from corpusdb.text.scanning import having

SHORT_LINE = 45  # characters; no text is wrapped so early
HEADING_SHARE = 0.6  # a heading and the next word fill no more of a line than this


def _line_starts(roles: Array, bounds: Array) -> Array:
    """The first token of each line, then the number of tokens."""
    return distinct_sorted(np.sort(np.concatenate([having(roles, LINE_END) + 1, bounds]), kind="stable"))


def _items(roles: Array, lengths: Array, starts: Array, bounds: Array, is_marked: Array) -> Array:
    """Which of the lines that start with a marker are items of a list, and not running text wrapped there."""
    is_bound = np.zeros(len(starts), bool)
    is_bound[np.searchsorted(starts, bounds)] = True
    is_fresh = is_bound[:-1] | (roles[starts[:-1] - 1] & (FORCED | COLON | STOP) > 0)
    has_fellow = np.roll(is_marked, 1) & ~is_bound[:-1] | np.roll(is_marked, -1) & ~is_bound[1:]
    return is_marked & (is_fresh | has_fellow | (np.roll(lengths, 1) < HEADING_SHARE * lengths))


def list_numbers(roles: Array, widths: Array, bounds: Array) -> Array:
    """The numbers that open an item of a list, and have a stop after them. `bounds` are those of the texts."""
    starts = _line_starts(roles, bounds)
    firsts = starts[:-1]
    is_marked = (roles[firsts] & (LIST_NUMBER | SPACED) == LIST_NUMBER) & (np.diff(starts) > 2)
    is_marked &= roles.take(firsts + 1, mode="clip") & (STOP | SPACED) == STOP | SPACED
    if not is_marked.any():
        return firsts[:0]
    return firsts[_items(roles, np.add.reduceat(widths, firsts, dtype=np.int32), starts, bounds, is_marked)]


def mark_line_ends(roles: Array, widths: Array, bounds: Array, ends: Array) -> None:
    """Mark the ends of lines that the writer broke: before an item of a list, and after a heading or a last item."""
    starts = _line_starts(roles, bounds)
    if len(starts) < 3:
        return
    firsts, lasts, lengths = starts[:-1], starts[1:] - 1, np.add.reduceat(widths, starts[:-1], dtype=np.int32)
    is_marked = roles[firsts] & (BULLET | SPACED) == BULLET | SPACED
    is_marked |= (
        (roles[firsts] & (LIST_NUMBER | SHORTENED) > 0)
        & (roles[firsts] & SPACED == 0)
        & (roles.take(firsts + 1, mode="clip") & (CLOSER | CONTINUER | SPACED) == CLOSER | CONTINUER | SPACED)
    )
    is_item = _items(roles, lengths, starts, bounds, is_marked & (lasts > firsts))
    ends[firsts[is_item & (firsts > 0)] - 1] = True
    is_short = lengths[:-1] + widths[firsts[1:]] < HEADING_SHARE * lengths[1:]
    is_whole = ends[firsts[:-1] - 1] & ((roles[lasts[:-1]] & (CONTINUER | JOINER) == 0) | is_item[:-1])
    is_brief = is_short | is_item[:-1] & (lengths[:-1] < SHORT_LINE)
    ends[lasts[:-1][is_whole & is_brief & (roles[firsts[1:]] & UPPER > 0)]] = True
