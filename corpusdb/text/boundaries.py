"""Deciding where sentences end, from the punctuation, the white space and the next word."""

import numpy as np
import polars as pl

from corpusdb.text.arrays import Array
from corpusdb.text.words import TokeniserRules

MAX_SENTENCE_TOKENS = 5_000  # a longer sentence is split; the longest in edited prose have about a thousand
MAX_CLOSERS = 4

# What a form can do at a sentence boundary, as bits.
STOP, ELLIPSIS, ABBREVIATION, EMOTICON, CLOSER, CONTINUER = (1 << n for n in range(6))
UPPER, LOWER, STARTER, NUMBER, LIST_NUMBER, BEFORE_NUMBER = (1 << n for n in range(6, 12))
SPACED, FORCED = 1 << 12, 1 << 13  # what the white space after it does
_LINE_END = r"(?:\r\n|[\n\r\x0b\x85\u2028])"


def form_roles(forms: pl.Series, rules: TokeniserRules) -> Array:
    lower = forms.str.to_lowercase()
    roles = np.zeros(len(forms), np.int16)
    roles[forms.str.contains(r"^[\p{Lu}\p{Lt}]").to_numpy()] |= UPPER
    roles[forms.str.contains(r"^\p{Ll}").to_numpy()] |= LOWER
    roles[lower.is_in(list(rules.sentence_starters)).to_numpy() & (roles == UPPER)] |= STARTER
    roles[lower.is_in(list(rules.before_numbers)).to_numpy()] |= BEFORE_NUMBER
    others = forms.str.contains(r"[^A-Za-z]").arg_true().to_numpy()
    forms, lower = forms.gather(others), lower.gather(others)
    ellipsis = forms.str.contains(r"^(?:\.\.+|…+)$")
    tests = {
        STOP: forms.str.contains(r"^[.…\p{Sentence_Terminal}]+$") & ~ellipsis,
        ELLIPSIS: ellipsis,
        ABBREVIATION: forms.str.contains(r"\p{L}\.$") & ~lower.str.head(-1).is_in(list(rules.titles)),
        CLOSER: forms.str.contains(r"""^(?:["'\p{Pe}\p{Pf}“«*]+|[:;]-?[()]+)$"""),
        CONTINUER: forms.str.contains(r"^(?:[,;:.!?\p{Pe}]+|…)$"),
        EMOTICON: forms.str.contains(r"^[:;=]-?[()DP]+$"),
        NUMBER: forms.str.contains(r"^[0-9]"),
        LIST_NUMBER: forms.str.contains(r"^[0-9]{1,2}$"),
    }
    for role, test in tests.items():
        roles[others[test.to_numpy()]] |= role
    return roles


def space_roles(spaces: pl.Series, by_line: bool) -> Array:
    """A blank line ends a sentence outright, and so on request does any line end."""
    line_ends = spaces.str.count_matches(_LINE_END) + 2 * spaces.str.count_matches(r"[\x0c\u2029]")
    return SPACED * (spaces != "").to_numpy() | FORCED * (line_ends >= (1 if by_line else 2)).to_numpy()


def sentence_ends(roles: Array, forced: Array) -> Array:
    """Mark each sentence's last token, given each token's roles and the certain ends."""
    ends = forced.copy()
    marks = np.flatnonzero(roles & (STOP | ELLIPSIS | ABBREVIATION | EMOTICON) > 0)
    last = marks.copy()
    for _ in range(MAX_CLOSERS):  # quotes and brackets that touch the mark belong to its sentence
        last += (roles[last] & SPACED == 0) & ~forced[last] & (roles.take(last + 1, mode="clip") & CLOSER > 0)
    undecided = ~forced[last]
    marks, last = marks[undecided], last[undecided]
    mark, following, spaced = roles[marks], roles[last + 1], roles[last] & SPACED > 0
    opens_sentence = (marks == 0) | forced[marks - 1]
    after_list_number = (roles[marks - 1] & LIST_NUMBER > 0) & ((marks == 1) | forced.take(marks - 2, mode="wrap"))
    quoted_in_sentence = (last > marks) & (following & LOWER > 0)
    touching_lower = ~spaced & (following & (LOWER | NUMBER) > 0)
    numbering = (
        after_list_number | (roles[marks - 1] & BEFORE_NUMBER > 0) & (following & NUMBER > 0)
    ) & ~opens_sentence
    stop = (mark & STOP > 0) & ~quoted_in_sentence & ~touching_lower & ~numbering
    trailing_off = (mark & (ELLIPSIS | EMOTICON) > 0) & (following & UPPER > 0) & spaced & ~opens_sentence
    abbreviation = (mark & ABBREVIATION > 0) & (following & STARTER > 0) & spaced
    ends[last[(stop | trailing_off | abbreviation) & (following & (CONTINUER | EMOTICON) == 0)]] = True
    return ends


def sentence_bounds(ends: Array) -> Array:
    """Each sentence's first token, then the number of tokens; overlong sentences are split."""
    bounds = np.append(0, np.flatnonzero(ends) + 1)
    overlong = np.flatnonzero(np.diff(bounds) > MAX_SENTENCE_TOKENS)
    cuts = [np.arange(bounds[n], bounds[n + 1], MAX_SENTENCE_TOKENS) for n in overlong]
    return np.unique(np.concatenate([bounds, *cuts])) if cuts else bounds
