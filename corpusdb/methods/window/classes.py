"""The word classes that a window holds, and windows written as numbers."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity import Annotator, FixedClasses
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import EDGE, Sentences, index_in

BETWEEN = " + "  # between the classes of one side of a window


@dataclass
class WordClasses:
    """Class 0 is the sentence's edge; then come the ambiguity classes, then the one-word classes."""

    annotator: Annotator
    table: pl.DataFrame  # name, tags, word

    @classmethod
    def of(cls, annotator: Annotator, own_words: list[str]) -> "WordClasses":
        own = annotator.annotate(Sentences.of_lists([[word] for word in own_words]))
        rows: list[tuple[str, str, str | None]] = [
            (EDGE, "", None),
            *((tags, tags, None) for tags in annotator.classes()),
        ]
        rows += [
            (f"word={word}", tags, word) for word, tags in zip(own_words, own.classes.gather(own.ids), strict=True)
        ]
        return cls(annotator, pl.DataFrame(rows, dict.fromkeys(["name", "tags", "word"], pl.String), orient="row"))

    def __len__(self) -> int:
        return len(self.table)

    def __call__(self, text: Sentences) -> Array:
        shared, own = self.table.filter(pl.col("word").is_null())["tags"], self.table.drop_nulls("word")
        classes = FixedClasses(self.annotator, shared.to_list())(text)
        if len(own):  # a spelling with other tags than the word's stays in its ambiguity class
            words = index_in(text.words, own["word"])[text.ids]
            is_own = np.append(index_in(own["tags"], shared), -1)[words] == classes
            classes = np.where(is_own, len(shared) + words, classes).astype(np.int32)
        return classes

    def windows(self, left: int, right: int, text: Sentences) -> dict[str, Array]:
        """Each side is a number whose digits are classes, the nearest word lowest."""
        classes, sides = self(text), dict[str, Array]()
        for name, step, size in ("left_side", -1, left), ("right_side", 1, right):
            sides[name] = np.zeros(len(classes), np.int64)
            for n in range(size):
                sides[name] += text.shifted(classes, step * (n + 1), 0) * np.int64(len(self) ** n)
        return sides | {"centre": classes}

    def written(self, sides: Array, size: int, is_left: bool) -> pl.Series:
        """Sides as class names in reading order."""
        names = [self.table["name"].gather(sides // len(self) ** n % len(self)).rename(str(n)) for n in range(size)]
        if not names:
            return pl.repeat("", len(sides), eager=True)
        return pl.select(pl.concat_str(names[::-1] if is_left else names, separator=BETWEEN)).to_series()
