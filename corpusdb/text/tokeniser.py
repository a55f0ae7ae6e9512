"""Lossless tokenising of many documents at once.

The text is split at white space, each *distinct* chunk is cut into tokens once, and array gathers spread the result
back over the text.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.text.arrays import Array, dictionary_of, encoded, offsets_of, ranges, string_bytes
from corpusdb.text.boundaries import breaks_in, form_roles, sentence_bounds, sentence_ends
from corpusdb.text.words import TokeniserRules, cut_chunks

MAX_TOKEN_CHARS = 100_000  # a longer token is split
# Unicode's white space, and the two invisible characters that only ever separate: zero-width space and the BOM.
SPACES = "".join(chr(code) for code in range(0x3001) if chr(code).isspace()) + "\u200b\ufeff"
_WIDE_SPACES = [space.encode() for space in SPACES if not space.isascii()]


@dataclass(frozen=True)
class Tokeniser:
    rules: TokeniserRules
    pretokenised: bool = False  # white space alone separates tokens
    by_line: bool = False  # each line is one sentence

    def __call__(self, texts: pa.Array, doc_ids: Array) -> tuple[pa.Table, pa.Array]:
        """The token rows of the texts, and the white space before each text's first token."""
        chunks, text_bounds = _split_at_spaces(texts)
        chunk_ids, distinct = dictionary_of(chunks)
        pieces = self._pieces(pl.Series(distinct, dtype=pl.String))

        counts = pieces.counts[chunk_ids]
        piece = ranges(pieces.firsts[chunk_ids], counts)
        doc_bounds = offsets_of(counts)[text_bounds]
        form, space = pieces.form_ids[piece], pieces.space_ids[piece]

        has_chunks = np.diff(text_bounds) > 0
        first_chunks = np.append(chunk_ids, 0)[text_bounds[:-1]]
        indented = has_chunks & (np.append(pieces.counts, 1)[first_chunks] == 0)
        space_before = distinct.take(pa.array(first_chunks, mask=~indented)).fill_null("")

        forced = breaks_in(pieces.spaces, self.by_line)[space]
        forced[doc_bounds[doc_bounds > 0] - 1] = True
        if not self.by_line:
            spaced = (pieces.spaces != "").to_numpy()[space]
            forced = sentence_ends(form_roles(pieces.forms, self.rules)[form], spaced, forced)
        indents = pl.Series(space_before).str.len_chars().to_numpy()
        columns = number_tokens(doc_ids, doc_bounds, sentence_bounds(forced), pieces.widths[piece], indents)
        forms, spaces = encoded(form, pieces.forms.to_arrow()), encoded(space, pieces.spaces.to_arrow())
        return token_table(columns, forms, spaces), space_before

    def _pieces(self, chunks: pl.Series) -> "_Pieces":
        bare = chunks.str.strip_chars_end(SPACES)
        cut = bare if self.pretokenised else cut_chunks(bare, self.rules)
        if len(overlong := (cut.str.len_bytes() > MAX_TOKEN_CHARS).arg_true()):
            cut = cut.clone().scatter(overlong, [_cut_overlong(chunk) for chunk in cut.gather(overlong)])
        filled = (bare != "").to_numpy()
        lists = cut.filter(filled).str.split(" ")
        counts = np.zeros(len(chunks), np.int32)
        counts[filled] = lists.list.len().to_numpy()
        offsets = offsets_of(counts)
        form_ids, forms = dictionary_of(lists.explode().to_arrow())

        trailing = chunks.str.slice(bare.str.len_chars()).filter(filled)
        trailing_ids, spaces = dictionary_of(pl.concat([pl.Series([""]), trailing]).to_arrow())
        space_ids = np.zeros(len(form_ids), np.int32)
        space_ids[offsets[1:][filled] - 1] = trailing_ids[1:]
        forms, spaces = pl.Series(forms, dtype=pl.String), pl.Series(spaces, dtype=pl.String)
        widths = forms.str.len_chars().to_numpy()[form_ids] + spaces.str.len_chars().to_numpy()[space_ids]
        return _Pieces(offsets[:-1].astype(np.int32), counts, forms, form_ids, spaces, space_ids, widths.view(np.int32))


@dataclass
class _Pieces:
    """The tokens of the distinct chunks, end to end."""

    firsts: Array  # per chunk
    counts: Array  # per chunk
    forms: pl.Series
    form_ids: Array
    spaces: pl.Series
    space_ids: Array
    widths: Array  # characters in the form and the space after it


def number_tokens(doc_ids: Array, doc_bounds: Array, bounds: Array, widths: Array, indents: Array) -> dict[str, Array]:
    """The four integer columns of token rows, from where documents and sentences start."""
    doc_lengths, lengths = np.diff(doc_bounds), np.diff(bounds)
    start = offsets_of(widths)
    start = start[:-1] - np.repeat(start[doc_bounds[:-1]] - indents, doc_lengths)
    sentences_per_doc = np.diff(np.searchsorted(bounds, doc_bounds))
    return {
        "doc_id": np.repeat(doc_ids.astype(np.int64), doc_lengths),
        "sentence": np.repeat(ranges(np.ones(len(doc_ids)), sentences_per_doc).astype(np.int64), lengths),
        "position": ranges(np.ones(len(lengths)), lengths),
        "start": start,
    }


def token_table(numbers: dict[str, Array], form: pa.Array, space_after: pa.Array) -> pa.Table:
    columns = numbers | {"form": form, "space_after": space_after}
    names = ["doc_id", "sentence", "position", "form", "start", "space_after"]
    return pa.table({name: columns[name] for name in names})


def _cut_overlong(chunk: str) -> str:
    tokens = chunk.split(" ")
    return " ".join(t[at : at + MAX_TOKEN_CHARS] for t in tokens for at in range(0, len(t), MAX_TOKEN_CHARS))


def _space_bytes(data: Array) -> Array:
    """Which bytes of UTF-8 text belong to white space."""
    spaces = (data - np.uint8(28) <= 4) | (data - np.uint8(9) <= 4)
    if len(data) and data.max() >= 0xC2:
        leads = np.flatnonzero((data == 0xC2) | (data - np.uint8(0xE1) <= 2) | (data == 0xEF))
        code = np.zeros(len(leads), np.int32)
        for width in (1, 2, 3):
            code = code << 8 | data.take(leads + width - 1, mode="clip")
            found = leads[np.isin(code, [int.from_bytes(space) for space in _WIDE_SPACES if len(space) == width])]
            for step in range(width):
                spaces[found + step] = True
    return spaces


def _split_at_spaces(texts: pa.Array) -> tuple[pa.Array, Array]:
    """Each chunk with the white space after it, as a view of the texts' own bytes; and each text's first chunk."""
    data, text_offsets = string_bytes(texts)
    spaces = _space_bytes(data)
    starts = np.zeros(len(data) + 1, bool)
    np.greater(spaces[:-1], spaces[1:], out=starts[1:-1])
    starts[text_offsets] = True
    offsets = np.flatnonzero(starts).astype(np.int32)
    chunks = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))
    return chunks, np.searchsorted(offsets, text_offsets)
