"""Cutting texts into tokens by way of the chunks that a worker remembers."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array, appended, concatenated_ranges, dictionary_array, offsets_of, utf8_buffers
from corpusdb.native.string_table import StringTable
from corpusdb.text import joining, scanning
from corpusdb.text.lines import list_numbers
from corpusdb.text.roles import BULLET, NUMBER, SPACED, form_roles, space_roles
from corpusdb.text.words import INNER_SPACE, MAX_TOKEN_CHARS, SPACES, TokeniserRules, tokenise_chunks

_IS_SPACE = np.zeros(1 << 16, np.uint8)
_IS_SPACE[[ord(space) for space in SPACES]] = 1


class Cut(NamedTuple):
    forms: pa.Array
    spaces: pa.Array
    widths: Array
    roles: Array
    bounds: Array  # each text's first token, then the number of tokens
    space_before: pa.Array  # per text


class _Strings:
    """The known forms or spaces, each with its length in characters and its roles at a sentence boundary."""

    def __init__(self, roles_of: Callable[[pl.Series], Array]) -> None:
        self.numbering, self.roles_of, self.facts = StringTable(), roles_of, np.zeros((0, 2), np.int32)

    def add(self, strings: pl.Series) -> Array:
        known = self.numbering.count
        numbers = self.numbering.add(*utf8_buffers(strings.to_arrow()))
        if len(new := pl.Series(self.numbering.strings()[known:])):
            self.facts = appended(self.facts, known, np.column_stack([new.str.len_chars(), self.roles_of(new)]))
        return numbers

    def column(self, numbers: Array) -> pa.Array:
        """With a dictionary of just these strings in their own order, so that nothing shows what came before."""
        used = scanning.renumber(numbers, self.numbering.count)
        return dictionary_array(numbers, self.numbering.strings().take(used))


class Cutter:
    def __init__(self, rules: TokeniserRules, pretokenised: bool, by_line: bool) -> None:
        self.rules, self.pretokenised, self.by_line = rules, pretokenised, by_line
        self.kinds, self.has_kinds = np.zeros(0, np.int8), False  # see joining.py
        self.chunks, self.cuts = StringTable(), scanning.Cuts(np.zeros(1, np.int32), np.zeros((0, 4), np.int32))
        self.forms = _Strings(partial(form_roles, rules=rules))
        self.spaces = _Strings(partial(space_roles, by_line=by_line))
        self.spaces.add(pl.Series([""]))  # number 0

    @property
    def nbytes(self) -> int:
        strings = sum(part.numbering.nbytes + 8 * part.numbering.count for part in (self.forms, self.spaces))
        return strings + self.chunks.nbytes + 5 * self.chunks.count + 16 * int(self.cuts.firsts[self.chunks.count])

    def cut(self, texts: pa.Array) -> Cut:
        data, text_offsets = utf8_buffers(texts)
        offsets, text_bounds = scanning.chunk_offsets(data, text_offsets, _IS_SPACE)
        chunks = self._numbered(data, offsets)
        if self.has_kinds and (kinds := self.kinds.take(chunks)).any():
            taken = joining.absorbed(data, offsets, text_bounds, kinds, self.rules.conjunctions)
            chunks = self._joined(data, offsets, chunks, taken)
            text_bounds = text_bounds - np.searchsorted(taken, text_bounds)
        tokens, bounds = scanning.spread(chunks, text_bounds, self.cuts)
        if not self.pretokenised:
            tokens, bounds = self._with_list_numbers(tokens, bounds)

        filled = np.flatnonzero(np.diff(text_bounds))
        opening, indented = np.zeros(len(texts), np.int32), np.zeros(len(texts), bool)
        opening[filled] = first = chunks[text_bounds[filled]]
        indented[filled] = self.cuts.firsts[first] == self.cuts.firsts[first + 1]  # a chunk with no tokens
        before = self.chunks.strings().take(pa.array(opening, mask=~indented)).fill_null("").cast(pa.string())
        forms, spaces = self.forms.column(tokens.forms), self.spaces.column(tokens.spaces)
        return Cut(forms, spaces, tokens.widths, tokens.roles, bounds, before)

    def _numbered(self, data: Array, offsets: Array) -> Array:
        known, chunks = self.chunks.count, self.chunks.add(data, offsets)
        if self.chunks.count > known:
            self._learn(known, pl.Series(self.chunks.strings()[known:]))
        return chunks

    def _joined(self, data: Array, offsets: Array, chunks: Array, taken: Array) -> Array:
        if not len(taken):
            return chunks
        firsts, lasts = taken[np.diff(taken, prepend=-2) > 1] - 1, taken[np.diff(taken, append=taken[-1] + 2) > 1]
        sizes = offsets[lasts + 1] - offsets[firsts]
        chunks[firsts] = self._numbered(data[concatenated_ranges(offsets[firsts], sizes)], offsets_of(sizes))
        return np.delete(chunks, taken)

    def _with_list_numbers(self, tokens: scanning.Pieces, bounds: Array) -> tuple[scanning.Pieces, Array]:
        """The number of a list's item is one token with its full stop."""
        numbers = list_numbers(tokens.roles, tokens.widths, bounds)
        forms = pl.Series(self.forms.numbering.strings().take(tokens.forms[numbers + 1]))
        if not len(numbers := numbers[(forms == ".").to_numpy()]):
            return tokens, bounds
        tokens.forms[numbers] = self.forms.add(
            pl.Series(self.forms.numbering.strings().take(tokens.forms[numbers])) + "."
        )
        tokens.spaces[numbers] = tokens.spaces[numbers + 1]
        tokens.widths[numbers] += tokens.widths[numbers + 1]
        tokens.roles[numbers] = BULLET | NUMBER | SPACED
        return scanning.without(tokens, numbers + 1), bounds - np.searchsorted(numbers + 1, bounds)

    def _learn(self, known: int, chunks: pl.Series) -> None:
        kinds = joining.kinds_of(chunks) & (joining.BLANK if self.pretokenised or self.by_line else -1)
        self.kinds, self.has_kinds = appended(self.kinds, known, kinds), self.has_kinds or bool(kinds.any())
        bare = joining.without_blanks(chunks)
        cut = (
            bare
            if self.pretokenised
            else tokenise_chunks(bare.str.replace_all(" ", INNER_SPACE, literal=True), self.rules)
        )
        if len(overlong := (cut.str.len_bytes() > MAX_TOKEN_CHARS).arg_true()):
            cut = cut.clone().scatter(overlong, [_cut_overlong(chunk) for chunk in cut.gather(overlong)])
        filled = (bare != "").to_numpy()
        lists = cut.filter(filled).str.split(" ")
        counts = np.zeros(len(chunks), np.int32)
        counts[filled] = lists.list.len().to_numpy()
        ends = offsets_of(counts)[1:]
        forms = self.forms.add(lists.explode().str.replace_all(INNER_SPACE, " ", literal=True))
        spaces = np.zeros(len(forms), np.int32)
        spaces[ends[filled] - 1] = self.spaces.add(chunks.str.slice(bare.str.len_chars()).filter(filled))
        # A form's roles and a space's are different bits, so they add up as the widths do.
        pieces = np.column_stack([forms, spaces, self.forms.facts[forms] + self.spaces.facts[spaces]])
        used = int(self.cuts.firsts[known])
        self.cuts = scanning.Cuts(
            appended(self.cuts.firsts, known + 1, used + ends), appended(self.cuts.pieces, used, pieces)
        )


def _cut_overlong(chunk: str) -> str:
    tokens = chunk.split(" ")
    return " ".join(t[at : at + MAX_TOKEN_CHARS] for t in tokens for at in range(0, len(t), MAX_TOKEN_CHARS))
