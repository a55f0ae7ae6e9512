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
    compact_ids,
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
    """The offsets of the sentences among token rows: each one's first row, then the number of rows."""
    first_rows = np.flatnonzero(tokens["position"].to_numpy() == 1)
    return np.append(first_rows, len(tokens))


def offsets_from_ends(ends: Array) -> Array:
    """The offsets of sentences, from a boolean array that marks their last tokens. Overlong ones are split."""
    offsets = np.append(0, np.flatnonzero(ends) + 1)
    overlong = np.flatnonzero(np.diff(offsets) > MAX_SENTENCE_TOKENS)
    if not len(overlong):
        return offsets
    splits = [np.arange(offsets[sentence], offsets[sentence + 1], MAX_SENTENCE_TOKENS) for sentence in overlong]
    return np.unique(np.concatenate([offsets, *splits]))


def hash_rows(seed: int, *keys: Array) -> Array:
    """A pseudo-random 64-bit number for each row of some integer keys, such as doc_id and sentence.

    Whatever is drawn by it does not depend on how the corpus is sharded.
    """
    hashes = np.full(len(keys[0]), seed, np.int64).astype(np.uint64)
    for key in keys:
        hashes = splitmix64(splitmix64(hashes) + key.astype(np.uint64))
    return hashes


def index_in(words: pl.Series, known: pl.Series, missing: int = -1) -> Array:
    """Each word's index in `known`, whose words are distinct; `missing` for a word that is not there."""
    table = known.rename("word").to_frame().with_row_index()
    found = words.rename("word").to_frame().join(table, on="word", how="left", maintain_order="left")
    return found["index"].cast(pl.Int32).fill_null(missing).to_numpy(writable=True)


@dataclass
class Sentences:
    """Some sentences, end to end. "a dog. a cat" has the forms [a, dog, ., cat] and the ids [0, 1, 2, 0, 3]."""

    forms: pl.Series  # the distinct forms, normalised; two may be equal after that
    ids: Array  # per token, its index in `forms`
    sentence_offsets: Array  # each sentence's first token, then the number of tokens
    input_columns: dict[str, pa.Array] = field(default_factory=dict)  # further token columns, such as gold tags
    places: Array | None = None  # kept by `casing.places`
    respelled: pl.Series | None = None  # `forms` in today's spelling, kept by a tagger that reads them so
    pairs: "Pairs | None" = None  # of form and tag, kept once the text has been tagged and lemmatised

    @classmethod
    def of_table(cls, tokens: pa.Table, input_columns: Sequence[str] = ()) -> "Sentences":
        """From token rows with `form` and `position`, keeping those of `input_columns` that they have."""
        ids, forms = dictionary_encode(tokens["form"])
        kept = {name: one_chunk(tokens[name]) for name in input_columns if name in tokens.column_names}
        return cls(forms=_normalised(forms), ids=ids, sentence_offsets=sentence_offsets_of(tokens), input_columns=kept)

    @classmethod
    def of_lists(cls, sentences: Sequence[Sequence[str]]) -> "Sentences":
        """From a list of forms for each sentence. Empty sentences are left out."""
        lists = pa.array([sentence for sentence in sentences if sentence], pa.list_(pa.string()))
        ids, forms = dictionary_encode(lists.values)
        return cls(_normalised(forms), ids, lists.offsets.to_numpy().astype(np.int64))

    @classmethod
    def joined(cls, texts: Sequence["Sentences"]) -> "Sentences":
        """Several texts end to end, without their input columns."""
        ids, forms = dictionary_encode(pl.concat([text.forms.gather(text.ids) for text in texts]).to_arrow())
        return cls(_normalised(forms), ids, offsets_of(np.concatenate([text.lengths for text in texts])))

    def __len__(self) -> int:
        """The number of tokens."""
        return len(self.ids)

    @property
    def lengths(self) -> Array:
        """Each sentence's number of tokens."""
        return np.diff(self.sentence_offsets)

    @cached_property
    def words(self) -> pl.Series:
        """`forms` in lower case."""
        return self.forms.str.to_lowercase().rename("word")

    def word_ids(self) -> Array:
        """Per token, a number that it shares with those of the same word in any letter case."""
        return index_in(self.words, self.words.unique(maintain_order=True))[self.ids]

    def shifted(self, values: Array, offset: int, outside: int) -> Array:
        """For each token, the value of the token `offset` places on; `outside` beyond its sentence."""
        result = np.roll(values, -offset)
        first_tokens = self.sentence_offsets[:-1]
        last_tokens = self.sentence_offsets[1:] - 1
        for step in range(abs(offset)):
            near_edge = last_tokens - step if offset > 0 else first_tokens + step
            result[near_edge[self.lengths > step]] = outside
        return result

    def random_numbers(self, tokens: Array, seed: int) -> Array:
        """A pseudo-random number for the given tokens that depends only on the seed, the word and its neighbours."""
        word_hashes = np.append(hash_strings(self.words.to_arrow()), np.uint64(0))  # the last is for the edge
        result = splitmix64(np.full(len(tokens), seed, np.int64))
        for offset in (-1, 0, 1):
            neighbours = self.shifted(self.ids, offset, outside=-1)[tokens]
            result = splitmix64(result + word_hashes[neighbours])
        return (result >> np.uint64(1)).astype(np.int64)  # never negative

    def tokens_of(self, sentences: Array) -> Array:
        """The numbers of the tokens in some sentences."""
        return concatenated_ranges(self.sentence_offsets[sentences], self.lengths[sentences])

    def select(self, sentences: Array) -> "Sentences":
        """The sentences with the given numbers, and only their forms."""
        tokens = self.tokens_of(sentences)
        ids = self.ids[tokens]
        used_forms, new_ids = compact_ids(ids, len(self.forms))
        return Sentences(
            forms=self.forms.gather(used_forms),
            ids=new_ids,
            sentence_offsets=offsets_of(self.lengths[sentences]),
            input_columns={name: column.take(tokens) for name, column in self.input_columns.items()},
        )


def _normalised(forms: pa.Array) -> pl.Series:
    return normalise(pl.Series("form", forms, pl.String))
