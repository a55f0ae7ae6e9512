"""The student's features in plain words, for its rules and for `explain`."""

import re
from typing import NamedTuple

import polars as pl

from corpusdb.methods.auto.features import CASE_MARKS, GROUP, OTHER
from corpusdb.methods.auto.layout import GROUP_AND_PLACE, GROUP_PAIR
from corpusdb.methods.auto.vocabulary import NO_CLASS, WORD_QUOTE
from corpusdb.text.sentences import EDGE

_ANY_WORD = "a word"
# Where the tagged word stands, by the offset of another word, or of the edge.
_BESIDE_WORD = {-2: "two words after", -1: "after", 1: "before", 2: "two words before"}
_BESIDE_EDGE = {
    -2: "as the first or second word",
    -1: "at the start of a sentence",
    1: "at the end of a sentence",
    2: "as the last or last but one word",
}
_SHAPES = {
    "x": "a word in lower case",
    "Xx": "a capitalised word",
    "X": "a single capital letter",
    "XX": "a word in capitals",
    "9": "a number in digits",
    "x-x": "a hyphenated word",
}
# For every feature but the shape, the class and the group.
_PHRASES = {
    "word": '"{}"',
    "spelling": "the word {}",
    "treebank class": "a word that the treebank tags {}",
    "profile": "a word that is {}",
    "capitals": "a word that the corpus capitalises {}",
    "dictionary": "a word that the dictionary {}",
    "prefix": "a word starting with {}-",
    "suffix1": "a word ending in -{}",
    "suffix2": "a word ending in -{}",
    "suffix3": "a word ending in -{}",
    "suffix4": "a word ending in -{}",
}


class Condition(NamedTuple):
    """What activates one row of the weights. The fields are the keys of the table `weights`."""

    feature: str
    offset: int
    value: str
    neighbour: str | None = None  # in a pair: the other word's group, or this word's place


class Wording:
    def __init__(self, states: pl.DataFrame | None) -> None:
        """`states` has each state of the pack with its description. A model with no pack has none."""
        self.descriptions: dict[str, str] = {}
        if states is not None:
            self.descriptions = dict(states.select("state", "description").iter_rows())

    def as_context(self, condition: Condition) -> str:
        """The subject of a rule: `after "of", a word`."""
        where, what = self._where_and_what(condition)
        return f"{where}, {what}" if where else what

    def as_reason(self, condition: Condition) -> str:
        """A statement about a token: `it stands after "of"`."""
        where, what = self._where_and_what(condition)
        if what == _ANY_WORD:
            return f"it stands {where}"
        return f"it is {what} {where}".strip()

    def _where_and_what(self, condition: Condition) -> tuple[str, str]:
        """Where the tagged word stands, which may be "", and what it is."""
        feature, offset, value, neighbour = condition
        if feature == GROUP_PAIR:
            return self._where(GROUP, offset, neighbour or ""), self._what(GROUP, value)
        if feature == GROUP_AND_PLACE:
            return neighbour or "", self._what(GROUP, value)
        if offset == 0:
            return "", self._what(feature, value)
        return self._where(feature, offset, value), _ANY_WORD

    def _where(self, feature: str, offset: int, value: str) -> str:
        if value == EDGE:
            return _BESIDE_EDGE[offset]
        return f"{_BESIDE_WORD[offset]} {self._what(feature, value)}"

    def _what(self, feature: str, value: str) -> str:
        """The words that have this value, as a noun phrase."""
        if feature == "shape":
            return _shape_phrase(value)
        if feature in _PHRASES:
            return _PHRASES[feature].format(value) if value else "a word of no known kind"
        if value.startswith(WORD_QUOTE):
            return f'"{value[1:-1]}"'
        mark = next((mark for mark in CASE_MARKS if mark and value.endswith(mark)), "")
        return self._class_phrase(value.removesuffix(mark)) + mark

    def _class_phrase(self, states: str) -> str:
        if states in (OTHER, NO_CLASS):
            return "a less common word"
        kinds = [_with_article(self.descriptions.get(state, f"word tagged {state}")) for state in states.split()]
        if len(kinds) == 1:
            return kinds[0]
        return f"a word that can be {' or '.join(kinds)}"


def _shape_phrase(shape: str) -> str:
    if shape in _SHAPES:
        return _SHAPES[shape]
    example = shape.replace("XX", "AB").replace("X", "A").replace("x", "bc").replace("9", "12")
    return f'"{shape}"' if example == shape else f'a word shaped like "{example}"'


def _with_article(description: str) -> str:
    if re.match(r'"|an? |the ', description):
        return description
    article = "an" if description[0] in "aeiou" else "a"
    return f"{article} {description}"
