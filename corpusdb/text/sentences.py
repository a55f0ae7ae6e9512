"""Tokenised text in the shape that every method reads: distinct forms, and an index into them for each token."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import (
    Array,
    concatenated_ranges,
    dictionary_encode,
    hash_strings,
    offsets_of,
    one_chunk,
    splitmix64,
)
from corpusdb.text.spelling import normalise

if TYPE_CHECKING:
    from corpusdb.native.pairs import Pairs

EDGE = "<edge>"  # stands for whatever is beyond either end of a sentence
MAX_SENTENCE_TOKENS = 5_000  # a longer sentence is split; the longest in edited prose have about a thousand


def sentence_offsets_of(tokens: pa.Table) -> Array:
    """Each sentence's first row among token rows, then the number of rows."""
    return np.append(np.flatnonzero(tokens["position"].to_numpy() == 1), len(tokens))


def offsets_from_ends(ends: Array) -> Array:
    """Each sentence's first token, then the number of tokens; overlong sentences are split."""
    sentence_offsets = np.append(0, np.flatnonzero(ends) + 1)
    overlong = np.flatnonzero(np.diff(sentence_offsets) > MAX_SENTENCE_TOKENS)
    cuts = [np.arange(sentence_offsets[n], sentence_offsets[n + 1], MAX_SENTENCE_TOKENS) for n in overlong]
    return np.unique(np.concatenate([sentence_offsets, *cuts])) if cuts else sentence_offsets


def hash_rows(seed: int, *keys: Array) -> Array:
    """A pseudo-random 64-bit number for each row of some integer keys, such as doc_id and sentence.

    Whatever is drawn by it does not depend on how the corpus is sharded.
    """
    hashes = np.full(len(keys[0]), seed, np.int64).astype(np.uint64)
    for key in keys:
        hashes = splitmix64(splitmix64(hashes) + key.astype(np.uint64))
    return hashes


def index_in(words: pl.Series, known: pl.Series, missing: int = -1) -> Array:
    """Where each word stands in `known`, whose words are distinct."""
    table = known.rename("word").to_frame().with_row_index()
    found = words.rename("word").to_frame().join(table, on="word", how="left", maintain_order="left")
    return found["index"].cast(pl.Int32).fill_null(missing).to_numpy(writable=True)


@dataclass
class Sentences:
    forms: pl.Series  # the distinct forms, normalised; two may be equal after that
    ids: Array  # per token, its index in `forms`
    sentence_offsets: Array  # each sentence's first token, then the number of tokens
    input_columns: dict[str, pa.Array] = field(default_factory=dict)  # further token columns, such as gold tags
    places: Array | None = None  # kept by `casing.places`
    pairs: "Pairs | None" = None  # of form and tag, kept once the text has been tagged and lemmatised

    @classmethod
    def of_table(cls, tokens: pa.Table, input_columns: Sequence[str] = ()) -> "Sentences":
        """From token rows with `form` and `position`."""
        ids, forms = dictionary_encode(tokens["form"])
        extra = {name: one_chunk(tokens[name]) for name in input_columns if name in tokens.column_names}
        return cls(normalise(pl.Series("form", forms, pl.String)), ids, sentence_offsets_of(tokens), extra)

    @classmethod
    def of_lists(cls, sentences: Sequence[Sequence[str]]) -> "Sentences":
        lists = pa.array([sentence for sentence in sentences if sentence], pa.list_(pa.string()))
        ids, forms = dictionary_encode(lists.values)
        return cls(normalise(pl.Series("form", forms, pl.String)), ids, lists.offsets.to_numpy().astype(np.int64))

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def lengths(self) -> Array:
        return np.diff(self.sentence_offsets)

    @cached_property
    def words(self) -> pl.Series:
        """`forms` in lower case."""
        return self.forms.str.to_lowercase().rename("word")

    def shifted(self, values: Array, offset: int, outside: int) -> Array:
        """For each token, the value of the token `offset` places on; `outside` beyond its sentence."""
        result = np.roll(values, -offset)
        for step in range(abs(offset)):
            long_enough = self.lengths > step
            result[
                (self.sentence_offsets[1:] - 1 - step if offset > 0 else self.sentence_offsets[:-1] + step)[long_enough]
            ] = outside
        return result

    def random_numbers(self, tokens: Array, seed: int) -> Array:
        """A pseudo-random number for the given tokens that depends only on the seed, the word and its neighbours."""
        hashes = np.append(hash_strings(self.words.to_arrow()), np.uint64(0))
        result = splitmix64(np.full(len(tokens), seed, np.int64))
        for offset in (-1, 0, 1):
            result = splitmix64(result + hashes[self.shifted(self.ids, offset, -1)[tokens]])
        return (result >> np.uint64(1)).astype(np.int64)

    def select(self, sentences: Array) -> "Sentences":
        """The sentences with the given numbers, and only their forms."""
        lengths = self.lengths[sentences]
        tokens = concatenated_ranges(self.sentence_offsets[sentences], lengths)
        ids = self.ids[tokens]
        used = np.zeros(len(self.forms), bool)
        used[ids] = True
        input_columns = {name: column.take(tokens) for name, column in self.input_columns.items()}
        renumbered = (np.cumsum(used) - 1).astype(np.int32)
        return Sentences(self.forms.filter(used), renumbered[ids], offsets_of(lengths), input_columns)
