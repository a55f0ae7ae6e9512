"""Ambiguity classes as numbers and arrays, which is how learners and kernels read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.methods.common.ambiguity.lookup import ClassLookup
from corpusdb.native.arrays import Array, offsets_of
from corpusdb.text.sentences import Sentences, index_in


def membership(classes: Sequence[str], tags: list[str]) -> Array:
    """Whether each class holds each tag, as bool [class, tag]."""
    tag_ids = {tag: number for number, tag in enumerate(tags)}
    is_member = np.zeros((len(classes), len(tags)), bool)
    for row, ambiguity_class in enumerate(classes):
        columns = [tag_ids[tag] for tag in ambiguity_class.split()]
        is_member[row, columns] = True
    return is_member


class ClassTags(NamedTuple):
    """The tags of each class, end to end: class c has `tags[offsets[c] : offsets[c + 1]]`, in ascending order."""

    offsets: Array  # int64 [class + 1]
    tags: Array  # int32, as indices into the model's tags

    @classmethod
    def of(cls, is_member: Array) -> "ClassTags":
        """From the matrix that `membership` gives."""
        _, tags = np.nonzero(is_member)
        return cls(offsets_of(is_member.sum(axis=1)), tags.astype(np.int32))


@dataclass
class ClassEncoder:
    """Numbers tokens by their class, for a model that has parameters for a fixed list of classes.

    New text can have a class that is not in the list. Its largest subset that is in the list stands in for it.
    """

    lookup: ClassLookup
    classes: list[str]

    def encode(self, text: Sentences) -> Array:
        """Each token's index in `classes`, as int32."""
        found = self.lookup.classify(text)
        class_of_row = index_in(found.classes, pl.Series(self.classes))
        for unlisted in found.classes.filter(class_of_row < 0).unique():
            class_of_row[(found.classes == unlisted).to_numpy()] = self._largest_subset(unlisted)
        return class_of_row[found.rows]

    def _largest_subset(self, ambiguity_class: str) -> int:
        """The first on a tie, and class 0 if there is no subset."""
        tags = set(ambiguity_class.split())
        listed = (name.split() for name in self.classes)
        sizes = [len(members) if tags.issuperset(members) else 0 for members in listed]
        return int(np.argmax(sizes))
