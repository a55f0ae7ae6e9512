"""Writing text fast: each column is formatted once per distinct value, and one gather then lays out all the bytes.

A passage has many tokens, but few distinct forms and fewer tags. This writes `the/DET cat/NOUN` and a line end:

    form = ColumnFormatter.of(tokens["form"])
    tag = ColumnFormatter.of(tokens["tag"]).wrapped(before="/")
    gap = ColumnFormatter.choice(is_last_of_sentence, "\\n", otherwise=" ")
    format_rows(form, tag, gap)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.formats.common.base import Passage
from corpusdb.native.arrays import Array, one_chunk, utf8_buffers
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.text.spelling import LINE_BREAK


@dataclass(frozen=True)
class ColumnFormatter:
    """One piece of output for each row: row i gives `strings[indices[i]]`."""

    indices: Array  # integers, one a row
    strings: pl.Series  # usually far fewer than the rows

    @classmethod
    def by_value(cls, column: pa.Array | pa.ChunkedArray, spell: Callable[[pl.Series], pl.Series]) -> "ColumnFormatter":
        """A column of any type. `spell` turns its distinct values, and a null after them, into strings."""
        array = one_chunk(column)
        if not pa.types.is_dictionary(array.type):
            array = array.dictionary_encode()
        null_index = len(array.dictionary)
        values = pl.Series("", array.dictionary).extend_constant(None, 1)
        return cls(array.indices.fill_null(null_index).to_numpy(), spell(values))

    @classmethod
    def of(cls, column: pa.Array | pa.ChunkedArray, null: str = "") -> "ColumnFormatter":
        """A column's values as they are, and `null` where it has none."""
        return cls.by_value(column, lambda values: values.cast(pl.String).fill_null(null))

    @classmethod
    def of_small_integers(cls, numbers: Array) -> "ColumnFormatter":
        """Numbers from 0 up, which can serve as their own indices."""
        up_to_largest = pl.int_range(numbers.max(initial=0) + 1, eager=True)
        return cls(numbers, up_to_largest.cast(pl.String))

    @classmethod
    def choice(cls, test: Array, string: str, otherwise: str = "") -> "ColumnFormatter":
        """One string in the rows where a boolean array is true, and another in the rest."""
        return cls(test.view(np.uint8), pl.Series([otherwise, string]))

    @classmethod
    def sparse(cls, length: int, rows: Array, strings: pl.Series) -> "ColumnFormatter":
        """The strings at the given rows, and nothing in the rest of `length` rows."""
        indices = np.zeros(length, np.int32)
        indices[rows] = np.arange(1, len(rows) + 1)
        return cls(indices, pl.concat([pl.Series("", [""]), strings.rename("")]))

    def map(self, change: Callable[[pl.Series], pl.Series]) -> "ColumnFormatter":
        """The same with every string changed, as by escaping."""
        return ColumnFormatter(self.indices, change(self.strings))

    def wrapped(self, before: str = "", after: str = "") -> "ColumnFormatter":
        return self.map(lambda strings: before + strings + after)

    def where(self, test: Array, string: str) -> "ColumnFormatter":
        """The same, but with `string` in the rows where a boolean array is true."""
        strings = pl.concat([self.strings.rename(""), pl.Series("", [string])])
        return ColumnFormatter(np.where(test, len(self.strings), self.indices), strings)


def format_rows(*columns: ColumnFormatter) -> Array:
    """The output as UTF-8 bytes (uint8): row by row, each column's string in turn, with nothing between them."""
    data, _ = utf8_buffers(_interleave(columns))
    return data


def format_sentences(sentence_offsets: Array, *columns: ColumnFormatter) -> pl.Series:
    """The same output as `format_rows` gives, as one string for each sentence."""
    data, string_offsets = utf8_buffers(_interleave(columns))
    byte_offsets = string_offsets[sentence_offsets * len(columns)].astype(np.int64)
    count = len(sentence_offsets) - 1
    return pl.Series(pa.LargeStringArray.from_buffers(count, pa.py_buffer(byte_offsets), pa.py_buffer(data)))


def _interleave(columns: tuple[ColumnFormatter, ...]) -> pa.Array:
    """An array of rows × columns strings, row by row. Arrow stores their bytes end to end, which is the output."""
    all_strings = pa.concat_arrays([column.strings.to_arrow().cast(pa.large_string()) for column in columns])
    indices = np.empty((len(columns[0].indices), len(columns)), np.int32)
    offset = 0  # of a column's strings among them all
    for number, column in enumerate(columns):
        np.add(column.indices, np.int32(offset), out=indices[:, number], casting="unsafe")
        offset += len(column.strings)
    return all_strings.take(indices.ravel())


def rejoined(forms: pl.Series) -> pl.Series:
    """The forms with each word that was broken at a line's end made whole. None becomes empty."""
    whole = forms.str.replace_all(LINE_BREAK, "")
    return whole.zip_with(whole != "", forms)


class SentenceBoundaries(NamedTuple):
    """Where the sentences of some token rows begin and end."""

    offsets: Array  # each sentence's first row, then the number of rows
    is_last: Array  # for each row, whether it ends a sentence

    @classmethod
    def of(cls, tokens: pa.Table) -> "SentenceBoundaries":
        offsets = sentence_offsets_of(tokens)
        is_last = np.zeros(len(tokens), bool)
        is_last[offsets[1:] - 1] = True
        return cls(offsets, is_last)

    @property
    def first_rows(self) -> Array:
        return self.offsets[:-1]


def sentence_table(passage: Passage, sentences: SentenceBoundaries, columns: list[str]) -> pl.DataFrame:
    """A row for each sentence: its doc_id, these columns of its first token, and its document's `id`."""
    first_tokens = {name: passage.tokens[name].to_numpy()[sentences.first_rows] for name in ["doc_id", *columns]}
    ids = pl.DataFrame(passage.documents.select(["doc_id", "id"]))
    return pl.DataFrame(first_tokens).join(ids, on="doc_id", how="left", maintain_order="left")


class DocumentStarts(NamedTuple):
    """The documents that start within a passage."""

    rows: Array  # the first token of each
    documents: pl.DataFrame

    @classmethod
    def of(cls, passage: Passage) -> "DocumentStarts":
        tokens = passage.tokens
        sentence_starts = sentence_offsets_of(tokens)[:-1]
        rows = sentence_starts[tokens["sentence"].to_numpy()[sentence_starts] == 1]
        doc_ids = tokens["doc_id"].take(rows)
        # On a stream, a document's row may have come with an earlier block that had no tokens. It is then null here.
        document_rows = pc.index_in(doc_ids, one_chunk(passage.documents["doc_id"]))
        documents = pl.DataFrame(passage.documents.take(document_rows))
        return cls(rows, documents.with_columns(pl.col("space_before").fill_null(""), doc_id=pl.Series(doc_ids)))
