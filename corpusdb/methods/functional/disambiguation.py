"""What the rules decide for one word (section 6).

An open-class word takes the category that the word before it predicts (model DO). A closed-class word takes the tag
that predicts the category of the word after it (model DC).
"""

from typing import NamedTuple

import polars as pl

from corpusdb.methods.functional.words import CATEGORY_OF_TAG

# The kinds of rule. The first two are learned.
OPEN_RULE = "DO"
CLOSED_RULE = "DC"
ONE_TAG = "lexicon"
DEFAULT = "default"
RANDOM = "random"
FIXED_RULES = pl.DataFrame(
    [
        {"kind": ONE_TAG, "description": "the lexicon gives the word one tag"},
        {"kind": DEFAULT, "description": "no rule applies to this open-class word: NN if it can be, else VB"},
        {"kind": RANDOM, "description": "the rules leave several tags: one is picked by a hash of the nearby words"},
    ]
)
DEFAULT_TAGS = ("NN", "VB")  # in order of preference


class Choice(NamedTuple):
    tags: list[str]  # those that are left; of several, one is picked at random
    kind: str  # of the rule that decided
    rule: int | None = None  # its number, if it is a CLOSED_RULE


class ClosedRule(NamedTuple):
    """Before a word of this category, a closed-class word that can have this tag has it."""

    tag: str
    category: str
    number: int


def choose_open(tags: list[str], predicted: str) -> Choice:
    """Model DO, for an open-class word with these tags, given the category that its context predicts."""
    if len(tags) == 1:
        return Choice(tags, ONE_TAG)
    if fitting := [tag for tag in tags if CATEGORY_OF_TAG.get(tag) == predicted]:
        return Choice(fitting, OPEN_RULE if len(fitting) == 1 else RANDOM)
    for tag in DEFAULT_TAGS:
        if tag in tags:
            return Choice([tag], DEFAULT)
    return Choice(tags, RANDOM)


def choose_closed(tags: list[str], following: str, rules: list[ClosedRule]) -> Choice:
    """Model DC, for a closed-class word with these tags, given the next word's category. The first rule to fit wins."""
    if len(tags) == 1:
        return Choice(tags, ONE_TAG)
    for rule in rules:
        if rule.tag in tags and rule.category == following:
            return Choice([rule.tag], CLOSED_RULE, rule.number)
    return Choice(tags, RANDOM)
