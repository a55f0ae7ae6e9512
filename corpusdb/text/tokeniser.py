"""Lossless tokenising of many documents at once.

The text is split at white space, each *distinct* chunk is cut into tokens once, and the result is spread
back over the text.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.text.arrays import Array, dictionary_of, encoded, offsets_of, string_bytes
from corpusdb.text.boundaries import FORCED, form_roles, sentence_bounds, sentence_ends, space_roles
from corpusdb.text.words import TokeniserRules, cut_chunks

MAX_TOKEN_CHARS = 100_000  # a longer token is split
# Unicode's white space, and the two invisible characters that only ever separate: zero-width space and the BOM.
SPACES = "".join(chr(code) for code in range(0x3001) if chr(code).isspace()) + "\u200b\ufeff"
_IS_SPACE = np.zeros(1 << 16, np.uint8)
_IS_SPACE[[ord(space) for space in SPACES]] = 1


@dataclass(frozen=True)
class Tokeniser:
    rules: TokeniserRules
    pretokenised: bool = False  # white space alone separates tokens
    by_line: bool = False  # each line is one sentence

    def __call__(self, texts: pa.Array, doc_ids: Array) -> tuple[pa.Table, pa.Array]:
        """The token rows of the texts, and the white space before each text's first token."""
        from corpusdb.text import scanning  # Numba is slow to import, and a run with nothing new never gets here

        data, offsets = string_bytes(texts)
        data.setflags(write=False)  # one array type, so one compilation
        chunk_ids, text_bounds, *stored = scanning.distinct_chunks(data, offsets.astype(np.int64), _IS_SPACE)
        chunks = pa.StringArray.from_buffers(len(stored[0]) - 1, *map(pa.py_buffer, stored))
        firsts, pieces, forms, spaces = self._pieces(pl.Series(chunks, dtype=pl.String))
        (form, space, width, role), doc_bounds = scanning.spread(chunk_ids, text_bounds, firsts, pieces)

        filled = np.flatnonzero(np.diff(text_bounds))
        opening = np.full(len(doc_ids), -1)
        opening[filled] = chunk_ids[text_bounds[filled]]
        indented = np.append(np.diff(firsts) == 0, False)[opening]  # the text opens with a chunk that has no tokens
        space_before = chunks.take(pa.array(opening, mask=~indented)).fill_null("")

        ends = role & FORCED > 0
        ends[doc_bounds[doc_bounds > 0] - 1] = True
        bounds = sentence_bounds(ends if self.by_line else sentence_ends(role, ends))
        indents = pl.Series(space_before).str.len_chars().to_numpy()
        strings = encoded(form, forms.to_arrow()), encoded(space, spaces.to_arrow())
        return token_table(doc_ids, doc_bounds, bounds, width, indents, *strings), space_before

    def _pieces(self, chunks: pl.Series) -> tuple[Array, Array, pl.Series, pl.Series]:
        """Each chunk's first piece; a row per piece (form, space, width, roles); the distinct forms and spaces."""
        bare = chunks.str.strip_chars_end(SPACES)
        cut = bare if self.pretokenised else cut_chunks(bare, self.rules)
        if len(overlong := (cut.str.len_bytes() > MAX_TOKEN_CHARS).arg_true()):
            cut = cut.clone().scatter(overlong, [_cut_overlong(chunk) for chunk in cut.gather(overlong)])
        filled = (bare != "").to_numpy()
        lists = cut.filter(filled).str.split(" ")
        counts = np.zeros(len(chunks), np.int32)
        counts[filled] = lists.list.len().to_numpy()
        firsts = offsets_of(counts)
        form, distinct_forms = dictionary_of(lists.explode().to_arrow())

        trailing = chunks.str.slice(bare.str.len_chars()).filter(filled)
        trailing_ids, distinct_spaces = dictionary_of(pl.concat([pl.Series([""]), trailing]).to_arrow())
        space = np.zeros(len(form), np.int32)
        space[firsts[1:][filled] - 1] = trailing_ids[1:]
        forms, spaces = pl.Series(distinct_forms, dtype=pl.String), pl.Series(distinct_spaces, dtype=pl.String)
        width = forms.str.len_chars().to_numpy()[form] + spaces.str.len_chars().to_numpy()[space]
        role = form_roles(forms, self.rules)[form] | space_roles(spaces, self.by_line)[space]
        return firsts.astype(np.int32), np.column_stack([form, space, width, role]).astype(np.int32), forms, spaces


def token_table(
    doc_ids: Array, doc_bounds: Array, bounds: Array, widths: Array, indents: Array, form: pa.Array, space: pa.Array
) -> pa.Table:
    """Token rows. `widths` counts each token's characters with its space; `indents` those before each document."""
    from corpusdb.text import scanning

    doc_ids, doc_bounds, bounds, indents = (np.array(a, np.int64) for a in (doc_ids, doc_bounds, bounds, indents))
    widths = np.require(widths, np.int32, ["C", "W"])
    doc_id, sentence, position, start = scanning.numbered(doc_ids, doc_bounds, bounds, widths, indents)
    return pa.table(
        {
            "doc_id": doc_id,
            "sentence": sentence,
            "position": position,
            "form": form,
            "start": start,
            "space_after": space,
        }
    )


def _cut_overlong(chunk: str) -> str:
    tokens = chunk.split(" ")
    return " ".join(t[at : at + MAX_TOKEN_CHARS] for t in tokens for at in range(0, len(t), MAX_TOKEN_CHARS))
