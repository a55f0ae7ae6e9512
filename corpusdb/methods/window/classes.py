"""The word classes that windows are made of (section 2), and windows written as numbers.

Each side of a window is one number, whose digits are classes, with the nearest word in the lowest digit. With 100
classes, a word that follows the classes 7 and 12, in that order, has the left side 712. So `side % 100` is the side
of a narrower window, and counting windows is a `group by` over three integers.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity.encoding import ClassEncoder, membership
from corpusdb.methods.common.ambiguity.lookup import ClassLookup
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE, Sentences, index_in

EDGE_CLASS = 0  # the class of whatever lies beyond a sentence; it has no tags
SEPARATOR = " + "  # between the classes of one side, where it is written out
_SCHEMA = dict.fromkeys(["name", "tags", "word"], pl.String)


class Size(NamedTuple):
    """How many words of context a window has on each side."""

    left: int
    right: int

    @property
    def width(self) -> int:
        return self.left + 1 + self.right


class Windows(NamedTuple):
    """Some windows, with one element each in every array."""

    left_side: Array  # int64
    centre: Array  # int32: the class of the word to be tagged
    right_side: Array  # int64


@dataclass
class WordClasses:
    """The classes, numbered: first the sentence's edge, then the ambiguity classes, then the one-word classes.

    A one-word class lets a very common word be told apart from the other words that have the same tags.
    """

    lookup: ClassLookup
    table: pl.DataFrame  # a row per class: name, tags, and word (null unless it is a one-word class)

    @classmethod
    def of(cls, lookup: ClassLookup, own_words: list[str]) -> "WordClasses":
        """The look-up's ambiguity classes, and a one-word class for each of `own_words`."""
        found = lookup.classify(Sentences.of_lists([[word] for word in own_words]))
        own_tags = found.classes.gather(found.rows)
        rows = [
            (EDGE, "", None),
            *((tags, tags, None) for tags in lookup.classes),
            *((f"word={word}", tags, word) for word, tags in zip(own_words, own_tags, strict=True)),
        ]
        return cls(lookup, pl.DataFrame(rows, _SCHEMA, orient="row"))

    def __len__(self) -> int:
        return len(self.table)

    def membership(self, tags: list[str]) -> Array:
        """Whether each class holds each tag, as bool [class, tag]."""
        return membership(self.table["tags"].to_list(), tags)

    def encode(self, text: Sentences) -> Array:
        """Each token's class, as int32."""
        ambiguity_classes = self.table.filter(pl.col("word").is_null())["tags"]
        classes = ClassEncoder(self.lookup, ambiguity_classes.to_list()).encode(text)
        one_word = self.table.drop_nulls("word")
        if one_word.is_empty():
            return classes
        # A spelling with other tags than the word's, such as "May" beside "may", stays in its ambiguity class.
        word_ids = index_in(text.words, one_word["word"])[text.ids]
        usual_class = np.append(index_in(one_word["tags"], ambiguity_classes), -1)  # any other word indexes the -1
        has_own_class = usual_class[word_ids] == classes
        return np.where(has_own_class, len(ambiguity_classes) + word_ids, classes).astype(np.int32)

    def windows(self, size: Size, text: Sentences) -> Windows:
        """The window around each token."""
        classes = self.encode(text)

        def side(words: int, direction: int) -> Array:
            numbers = np.zeros(len(classes), np.int64)
            for digit in range(words):
                neighbours = text.shifted(classes, direction * (digit + 1), EDGE_CLASS)
                numbers += neighbours * np.int64(len(self) ** digit)
            return numbers

        return Windows(left_side=side(size.left, -1), centre=classes, right_side=side(size.right, 1))

    def left_names(self, sides: Array, size: Size) -> pl.Series:
        """Left sides written out in reading order, such as "ADP + DET"."""
        return self._names(sides, digits=range(size.left)[::-1])

    def right_names(self, sides: Array, size: Size) -> pl.Series:
        """Right sides written out in reading order."""
        return self._names(sides, digits=range(size.right))

    def _names(self, sides: Array, digits: range) -> pl.Series:
        if not digits:
            return pl.repeat("", len(sides), eager=True)
        names = [self.table["name"].gather(self.digit(sides, digit)).rename(str(digit)) for digit in digits]
        return pl.select(pl.concat_str(names, separator=SEPARATOR)).to_series()

    def digit(self, numbers: Array, place: int) -> Array:
        """The class at one place of numbers whose digits are classes. The lowest place is 0."""
        return numbers // len(self) ** place % len(self)
