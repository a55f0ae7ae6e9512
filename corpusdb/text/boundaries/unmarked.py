"""Sentence ends where the writer put no stop, as is common in e-mail and on the web.

Each function returns the indices of the tokens that end a sentence by its rule.
"""

import numpy as np

from corpusdb.native.arrays import Array
from corpusdb.text.boundaries.roles import (
    ABBREVIATION,
    ADDRESS,
    ALWAYS_CAPITAL,
    BULLET,
    COLON,
    CONTINUER,
    DATE,
    FAREWELL,
    INTRODUCER,
    JOINER,
    LOWER,
    NUMBER,
    OPENER,
    SHORTENED,
    SPACED,
    STARTER,
    STOP,
    TIME,
    UPPER,
    has,
    lacks,
)
from corpusdb.text.scanning import tokens_with

_LOOKAHEAD = 3  # the tokens that the rules for letters may read after the one that they start from


def ends_before_capitals(roles: Array, forced: Array, ends: Array) -> Array:
    """A function word with a capital starts a sentence, and in some languages so does a quotation after a colon.

    Thanks for the call | The papers are ready.
    Er sagte: | „Komm her.“

    `ends` has the ends that are known already, which need no second look.
    """
    starts = tokens_with(roles[1:-1], STARTER | OPENER) + 1
    starts = starts[~ends[starts - 1] & ~forced[starts] & has(roles[starts - 1], SPACED)]
    before = roles[starts - 1]
    first = roles[starts]
    second = roles[starts + 1]

    opens_clause = _opens_clause(before, first, second)
    opens_quotation = has(first, OPENER) & lacks(first, SPACED) & has(second, UPPER)
    is_after_word = _may_be_last_word(before) & opens_clause
    is_after_colon = has(before, INTRODUCER) & (opens_clause | opens_quotation)
    return starts[is_after_word | is_after_colon] - 1


def _opens_clause(before: Array, first: Array, second: Array) -> Array:
    """Whether two tokens, given by their roles, are like "The papers", and not part of a name.

    A name is suspected in "vitamin A in milk" and "Gone With the Wind", where a function word comes second.
    """
    is_starter = has(first, STARTER) & lacks(first, ALWAYS_CAPITAL) & has(first, SPACED)
    is_in_name = (has(first, SHORTENED) | has(before, UPPER)) & has(second, JOINER)
    return is_starter & has(second, LOWER) & ~is_in_name


def _may_be_last_word(roles: Array) -> Array:
    return has(roles, LOWER | UPPER | NUMBER) & lacks(roles, JOINER | STARTER | ABBREVIATION | BULLET)


def ends_in_letters(roles: Array, forced: Array) -> Array:
    """The ends in the head and the foot of a letter: at addresses, time stamps and farewells."""
    tokens = tokens_with(roles[:-_LOOKAHEAD], ADDRESS | FAREWELL | DATE)
    tokens = tokens[~forced[tokens]]
    dates = tokens[has(roles[tokens], DATE) & has(roles[tokens + 1], TIME)]
    return np.concatenate(
        [
            _ends_at_addresses(roles, tokens),
            _ends_before_time_stamps(roles, dates),
            _ends_after_time_stamps(roles, dates, forced),
            _ends_at_farewells(roles, tokens),
        ]
    )


def _ends_at_addresses(roles: Array, tokens: Array) -> Array:
    """An address comes before a capital, or another address: Write to ann@example.org | Phone calls cost more."""
    following = roles[tokens + 1]
    is_before_start = has(following, UPPER | ADDRESS) & lacks(following, ALWAYS_CAPITAL)
    return tokens[has(roles[tokens], ADDRESS) & is_before_start]


def _ends_before_time_stamps(roles: Array, dates: Array) -> Array:
    """A name comes before a date and a time: Ann Lee | 01/31/2001 10:30 AM"""
    previous = dates[dates > 0] - 1
    return previous[has(roles[previous], UPPER) & lacks(roles[previous], JOINER | STARTER)]


def _ends_after_time_stamps(roles: Array, dates: Array, forced: Array) -> Array:
    """A time's AM or PM comes before a capital: 01/31/2001 10:30 AM | Dear Bob"""
    times = dates + 1
    suffixes = times[~forced[times]] + 1
    return suffixes[has(roles[suffixes], UPPER) & has(roles[suffixes + 1], UPPER)]


def _ends_at_farewells(roles: Array, tokens: Array) -> Array:
    """A farewell and its comma come before a name: Best regards, | Ann Lee"""
    commas = tokens[has(roles[tokens], FAREWELL) & lacks(roles[tokens], SPACED)] + 1
    is_comma = has(roles[commas], CONTINUER) & lacks(roles[commas], STOP | COLON)
    is_before_name = has(roles[commas + 1], UPPER) & lacks(roles[commas + 1], STARTER)
    return commas[is_comma & is_before_name]
