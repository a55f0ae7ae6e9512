"""A pack's context rules (`context.tsv`), which make some states of a word likelier by what stands near it.

    HV    have has    +1 PAST RBM NEG IS VBN been    20    0.05

"Have" and "has" are 20 times likelier to be HV if the next word, past any RBM and NEG, is a VBN or "been"; and else
0.05 times as likely.
"""

import re
from dataclasses import dataclass

from corpusdb.languages.pack import Pack
from corpusdb.languages.rows import Row, positive_number, words_in
from corpusdb.languages.states import STATE_NAME, States
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE

CAPITALISED = "<capital>"  # the token has a capital, and does not open its sentence
LOWER_CASE = "<lower>"
NAME = "<name>"  # the corpus mostly writes the word with a capital
TESTS = (EDGE, CAPITALISED, LOWER_CASE, NAME)
_CLAUSE = re.compile(
    r"(?P<offsets>(?:(?:[+-][1-9]|0) )+)(?:PAST (?P<skipped>.+?) )?IS (?P<negation>NOT )?(?P<wanted>.+)"
)


@dataclass
class TokenSet:
    """The tokens that are of some states, or are one of some words, or pass one of `TESTS`."""

    states: Array  # a mask
    words: list[str]
    tests: list[str]


@dataclass
class Clause:
    """Holds if the token at any of the offsets is among those wanted."""

    offsets: list[int]
    skipped: TokenSet | None  # from an offset, the clause looks on past these
    is_negated: bool
    wanted: TokenSet


@dataclass
class ContextRule:
    states: Array  # a mask of the states that it scales
    words: list[str]  # those that it applies to; with none, any word
    clauses: list[Clause]  # all must hold
    if_true: float
    if_false: float


def read_context_rules(pack: Pack, states: States) -> list[ContextRule]:
    return [_rule(row, states) for row in pack.rows("context.tsv", "states words condition yes no")]


def _rule(row: Row, states: States) -> ContextRule:
    scaled, words, condition, if_true, if_false = row.fields
    clauses = [_clause(row, text, states) for text in condition.split(" AND ")]
    return ContextRule(
        states=states.mask(row, scaled.split()),
        words=[] if words == "*" else words_in(words),
        clauses=clauses,
        if_true=positive_number(row, if_true),
        if_false=positive_number(row, if_false),
    )


def _clause(row: Row, text: str, states: States) -> Clause:
    found = _CLAUSE.fullmatch(" ".join(text.split()))
    if not found:
        raise row.error(f'"{text}" is not a condition. Write it like: +1 +2 IS NN of')
    return Clause(
        offsets=[int(offset) for offset in found["offsets"].split()],
        skipped=_token_set(row, found["skipped"], states) if found["skipped"] else None,
        is_negated=bool(found["negation"]),
        wanted=_token_set(row, found["wanted"], states),
    )


def _token_set(row: Row, text: str, states: States) -> TokenSet:
    names = []
    words = []
    tests = []
    for item in text.split():
        if STATE_NAME.fullmatch(item):
            names.append(item)
        elif item in TESTS:
            tests.append(item)
        elif re.fullmatch(r"<\w+>", item):
            raise row.error(f"{item} is not a test. Use {', '.join(TESTS)}.")
        else:
            words.append(item)
    return TokenSet(states.mask(row, names), words_in(" ".join(words)), tests)
