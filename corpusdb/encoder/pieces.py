"""Tokenised sentences as the encoder reads them: in word pieces, in spans that fit it, and in batches of like length.

"Bees hummed." has three tokens and perhaps the pieces ▁Be, es, ▁hum, med and a stop. A token's vector is the mean of
its pieces'. A sentence that is too long for the encoder is read as several spans, with some context on either side.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of
from corpusdb.text.sentences import Sentences

# XLM-R's own codes.
START = 0
PADDING = 1
END = 2
UNKNOWN = 3
SPACE = 6  # a word's leading space, where no piece includes it

MAX_TOKEN_PIECES = 12  # a longer token, such as an address, keeps those at its two ends
SPAN_PIECES = 200  # a span's own tokens start within so many pieces
CONTEXT_TOKENS = 8  # on either side of them; so a span has at most 406 pieces, of the 512 that the encoder takes


class Batch(NamedTuple):
    """Some spans, padded to one length. The last three have an item for each token that is a span's own."""

    pieces: Array  # int64 [span, place]
    tokens: Array  # its number in the text
    first_pieces: Array  # where its pieces start in `pieces.ravel()`
    piece_counts: Array


def tidied(pieces: pl.Series, forms: pl.Series) -> pl.Series:
    """Each form's list of pieces, made ready. A mark loses the space before it, which running text would not have."""
    column = pl.col("pieces")
    is_spaced_mark = pl.col("form").str.contains(r"^\W") & (column.list.first() == SPACE)
    half = MAX_TOKEN_PIECES // 2
    both_ends = column.list.head(half).list.concat(column.list.tail(half))
    table = pl.DataFrame({"pieces": pieces, "form": forms})
    table = table.with_columns(pl.when(is_spaced_mark).then(column.list.slice(1)).otherwise(column))
    table = table.with_columns(pl.when(column.list.len() > MAX_TOKEN_PIECES).then(both_ends).otherwise(column))
    unknown = pl.lit([UNKNOWN], pieces.dtype)
    return table.select(pl.when(column.list.len() > 0).then(column).otherwise(unknown)).to_series()


class Spans:
    """A text's spans. Every token is the own token of exactly one, and may be context in others."""

    def __init__(self, text: Sentences, pieces_of_forms: pl.Series) -> None:
        pieces_of_tokens = pieces_of_forms.gather(text.ids)
        self._pieces = pieces_of_tokens.explode().to_numpy()
        self._piece_offsets = offsets_of(pieces_of_tokens.list.len().to_numpy())

        sentence_starts = np.repeat(text.sentence_offsets[:-1], text.lengths)
        sentence_ends = np.repeat(text.sentence_offsets[1:], text.lengths)
        part_of_sentence = (self._piece_offsets[:-1] - self._piece_offsets[sentence_starts]) // SPAN_PIECES
        opens_span = (np.arange(len(text)) == sentence_starts) | (np.diff(part_of_sentence, prepend=0) > 0)
        # Per span, in tokens: the bounds of its own, and those of all that is read.
        self._own_starts = np.flatnonzero(opens_span)
        self._own_ends = np.append(self._own_starts[1:], len(text))
        self._starts = np.maximum(self._own_starts - CONTEXT_TOKENS, sentence_starts[self._own_starts])
        self._ends = np.minimum(self._own_ends + CONTEXT_TOKENS, sentence_ends[self._own_starts])
        self._lengths = self._piece_offsets[self._ends] - self._piece_offsets[self._starts]

    def batches(self, pieces: int) -> Iterator[Batch]:
        """All the spans, in batches of about so many pieces. Sorting them by length leaves little to pad."""
        by_length = np.argsort(self._lengths, kind="stable")
        numbers = np.cumsum(self._lengths[by_length]) // pieces
        for spans in np.split(by_length, np.flatnonzero(np.diff(numbers)) + 1):
            yield self._batch(spans)

    def _batch(self, spans: Array) -> Batch:
        """Each of the spans as a row: START, its pieces, END, and padding."""
        lengths = self._lengths[spans]
        first_in_text = self._piece_offsets[self._starts[spans]]
        width = lengths.max() + 2
        first_in_batch = np.arange(len(spans)) * width + 1

        pieces = np.full(len(spans) * width, PADDING, np.int64)
        pieces[first_in_batch - 1] = START
        pieces[concatenated_ranges(first_in_batch, lengths)] = self._pieces[concatenated_ranges(first_in_text, lengths)]
        pieces[first_in_batch + lengths] = END

        own_counts = self._own_ends[spans] - self._own_starts[spans]
        tokens = concatenated_ranges(self._own_starts[spans], own_counts)
        return Batch(
            pieces=pieces.reshape(len(spans), width),
            tokens=tokens,
            first_pieces=self._piece_offsets[tokens] + np.repeat(first_in_batch - first_in_text, own_counts),
            piece_counts=self._piece_offsets[tokens + 1] - self._piece_offsets[tokens],
        )
