"""Splitting texts into tokens by way of a cache of chunks.

A chunk is a run of other characters with the white space after it: "Yes, she won't." has the chunks `Yes, `, `she `
and `won't.`. Text repeats its chunks, so each distinct one is split by regular expressions only once. After that,
its tokens are copied from the cache.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import (
    Array,
    append_rows,
    concatenated_ranges,
    dictionary_array,
    offsets_of,
    strings_in,
    utf8_buffers,
)
from corpusdb.native.string_memo import StringMemo
from corpusdb.text import joining, scanning
from corpusdb.text.boundaries.lines import Lines, find_lines, list_numbers
from corpusdb.text.boundaries.roles import BULLET, NUMBER, SPACED, form_roles, space_roles
from corpusdb.text.boundaries.stops import words_with_own_stop
from corpusdb.text.joining import Chunks
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.scanning import TOKEN_FIELDS, ChunkTokens, Tokens
from corpusdb.text.token_pattern import INNER_SPACE
from corpusdb.text.words import tokenise_chunks

MAX_TOKEN_CHARS = 100_000  # a longer token is split
_NO_SPACE = 0  # the number of the empty string among the spaces


class TokenisedTexts(NamedTuple):
    """The tokens of several texts, end to end, before they are grouped into sentences."""

    forms: pa.DictionaryArray
    spaces: pa.DictionaryArray  # the white space after each token
    widths: Array  # int32 [token]: the characters of the form and the space
    roles: Array  # int32 [token]: the bits of boundaries/roles.py
    lines: Lines
    text_offsets: Array  # int64 [text + 1], in tokens
    space_before: pa.Array  # [text]: the white space before its first token


class _KnownStrings:
    """The forms, or the spaces, that have been seen, with what finding sentences needs to know about them."""

    def __init__(self, roles_of: Callable[[pl.Series], Array]) -> None:
        self._memo = StringMemo(np.zeros((0, 2), np.int32))
        self._roles_of = roles_of

    @property
    def nbytes(self) -> int:
        return self._memo.nbytes

    def add(self, strings: pl.Series) -> Array:
        """Add the strings that are new, and return the number of each."""

        def work_out(rows: Array) -> list[Array]:
            new = strings.gather(rows)
            return [np.column_stack([new.str.len_chars(), self._roles_of(new)])]

        return self._memo.numbers(strings.to_arrow(), work_out)

    def width_and_roles(self, numbers: Array) -> Array:
        """int32 [string, 2]."""
        [column] = self._memo.columns
        return column.take(numbers, axis=0)

    def strings(self, numbers: Array) -> pl.Series:
        return pl.Series(self._memo.strings(numbers))

    def to_column(self, numbers: Array) -> pa.DictionaryArray:
        """The strings as a dictionary array. `numbers` is overwritten, and becomes its indices.

        The dictionary has just these strings, in their own order, so that no file depends on what was cached.
        """
        used = scanning.renumber(numbers, len(self._memo))
        return dictionary_array(numbers, self._memo.strings(used))


class ChunkCache:
    """Splits texts into tokens, and keeps the tokens of each chunk for later texts. Threads may share it."""

    def __init__(self, rules: TokeniserRules, pretokenised: bool, by_line: bool) -> None:
        self._rules = rules
        self._pretokenised = pretokenised
        self._joins_tokens = not pretokenised and not by_line  # whether a token may run on past white space

        # Each chunk has its span of `_token_rows`, and its kind; see joining.py.
        self._chunks = StringMemo(np.zeros((0, 2), np.int32), np.zeros(0, np.int8))
        self._all_are_ordinary = True
        self._token_rows = np.zeros((0, TOKEN_FIELDS), np.int32)
        self._used_rows = 0
        self._adding_rows = threading.Lock()

        self._forms = _KnownStrings(partial(form_roles, rules=rules))
        self._spaces = _KnownStrings(partial(space_roles, by_line=by_line))
        self._spaces.add(pl.Series([""]))  # so that it is _NO_SPACE

    @property
    def nbytes(self) -> int:
        """The memory in use."""
        string_bytes = self._chunks.nbytes + self._forms.nbytes + self._spaces.nbytes
        return string_bytes + self._token_rows[: self._used_rows].nbytes

    @property
    def _tokens(self) -> ChunkTokens:
        spans, _ = self._chunks.columns
        return ChunkTokens(spans, self._token_rows)

    def tokenise(self, texts: pa.Array) -> TokenisedTexts:
        """Split the texts into tokens. Every character ends up in a form, a space or `space_before`."""
        chunks = scanning.find_chunks(*utf8_buffers(texts))
        numbers = self._look_up(chunks.data, chunks.offsets)
        numbers, chunk_offsets = self._join_continuations(chunks, numbers)
        tokens, text_offsets = scanning.expand_chunks(numbers, chunk_offsets, self._tokens)
        if not self._pretokenised and (self._rules.ordinal_stop or self._rules.names):
            words = words_with_own_stop(tokens.roles, text_offsets, self._rules.ordinal_stop)
            stops = self._attach_stops(tokens, words)
            tokens = scanning.delete_tokens(tokens, stops)
            text_offsets = _offsets_without(text_offsets, stops)
        lines = find_lines(tokens.roles, tokens.widths, text_offsets)
        if not self._pretokenised:
            stops = self._attach_stops(tokens, list_numbers(tokens.roles, lines))  # "1." opens an item of a list
            tokens.roles[stops - 1] = BULLET | NUMBER | SPACED
            tokens = scanning.delete_tokens(tokens, stops)
            text_offsets = _offsets_without(text_offsets, stops)
            lines = lines._replace(offsets=_offsets_without(lines.offsets, stops))
        return TokenisedTexts(
            forms=self._forms.to_column(tokens.forms),
            spaces=self._spaces.to_column(tokens.spaces),
            widths=tokens.widths,
            roles=tokens.roles,
            lines=lines,
            text_offsets=text_offsets,
            space_before=self._leading_spaces(numbers, chunk_offsets),
        )

    def _look_up(self, data: Array, offsets: Array) -> Array:
        """The number of each chunk. New ones are split and cached on the way."""
        chunks = strings_in(data, offsets)
        return self._chunks.numbers(chunks, lambda rows: self._work_out(pl.Series(chunks.take(rows))))

    def _work_out(self, chunks: pl.Series) -> tuple[Array, Array]:
        """The spans and the kinds of some new chunks."""
        kinds = joining.kinds_of(chunks, self._joins_tokens)
        if kinds.any():
            self._all_are_ordinary = False
        rows, offsets = self._tokens_of(chunks)
        with self._adding_rows:
            offsets += self._used_rows
            self._token_rows = append_rows(self._token_rows, self._used_rows, rows)
            self._used_rows += len(rows)
        return np.column_stack([offsets[:-1], offsets[1:]]), kinds

    def _tokens_of(self, chunks: pl.Series) -> tuple[Array, Array]:
        """Split chunks. Returns a row for each token, and the chunks' offsets in those."""
        bare = joining.without_blanks(chunks)
        has_tokens = (bare != "").to_numpy()
        token_lists = self._split(bare).filter(has_tokens).str.split(" ")
        token_counts = np.zeros(len(chunks), np.int32)
        token_counts[has_tokens] = token_lists.list.len().to_numpy()
        offsets = offsets_of(token_counts)

        forms = self._forms.add(token_lists.explode().str.replace_all(INNER_SPACE, " ", literal=True))
        trailing_spaces = chunks.str.slice(bare.str.len_chars()).filter(has_tokens)
        spaces = np.full(len(forms), _NO_SPACE, np.int32)
        spaces[offsets[1:][has_tokens] - 1] = self._spaces.add(trailing_spaces)
        return np.column_stack([forms, spaces, self._width_and_roles(forms, spaces)]), offsets

    def _width_and_roles(self, forms: Array, spaces: Array) -> Array:
        """Those of some tokens. A form's roles and a space's are different bits, so they add up as the widths do."""
        return self._forms.width_and_roles(forms) + self._spaces.width_and_roles(spaces)

    def _split(self, bare_chunks: pl.Series) -> pl.Series:
        """Each chunk with a space between its tokens."""
        if self._pretokenised:
            return _split_overlong_tokens(bare_chunks)
        protected = bare_chunks.str.replace_all(" ", INNER_SPACE, literal=True)  # joined chunks hold spaces
        return _split_overlong_tokens(tokenise_chunks(protected, self._rules))

    def _join_continuations(self, chunks: Chunks, numbers: Array) -> tuple[Array, Array]:
        """Make one chunk of those that belong together. Returns the chunks' numbers, and the texts' offsets in them."""
        if self._all_are_ordinary:
            return numbers, chunks.text_offsets
        _, kinds = self._chunks.columns
        continuations = joining.continuations(chunks, kinds.take(numbers), self._rules.conjunctions)
        if not len(continuations):
            return numbers, chunks.text_offsets
        # Each run of continuations, with the chunk before it, becomes one chunk.
        is_new_run = np.diff(continuations) > 1
        first_chunks = continuations[np.append(True, is_new_run)] - 1
        last_chunks = continuations[np.append(is_new_run, True)]
        starts = chunks.offsets[first_chunks]
        sizes = chunks.offsets[last_chunks + 1] - starts
        joined_data = chunks.data[concatenated_ranges(starts, sizes)]
        numbers[first_chunks] = self._look_up(joined_data, offsets_of(sizes))
        return np.delete(numbers, continuations), _offsets_without(chunks.text_offsets, continuations)

    def _attach_stops(self, tokens: Tokens, words: Array) -> Array:
        """Make one token of each word and a full stop that touches it. Returns the stops' own tokens, for deletion."""
        words = words[tokens.spaces[words] == _NO_SPACE]  # a terminal's code is a space that roles do not show
        marks = self._forms.strings(tokens.forms[words + 1])
        words = words[(marks == ".").to_numpy()]
        stops = words + 1
        if len(words):
            forms = self._forms.add(self._forms.strings(tokens.forms[words]) + ".")
            tokens.forms[words] = forms
            tokens.spaces[words] = tokens.spaces[stops]
            tokens.widths[words], tokens.roles[words] = self._width_and_roles(forms, tokens.spaces[words]).T
        return stops

    def _leading_spaces(self, numbers: Array, text_offsets: Array) -> pa.Array:
        """The white space before each text's first token: its first chunk, if that has no tokens."""
        filled_texts = np.flatnonzero(np.diff(text_offsets))
        first_chunks = numbers[text_offsets[filled_texts]]
        starts, ends = self._tokens.spans[first_chunks].T
        is_blank = starts == ends
        blank_chunks = np.full(len(text_offsets) - 1, -1, np.int32)
        blank_chunks[filled_texts[is_blank]] = first_chunks[is_blank]
        spaces = self._chunks.strings(pa.array(blank_chunks, mask=blank_chunks < 0))
        return spaces.fill_null("").cast(pa.string())


def _offsets_without(offsets: Array, deleted: Array) -> Array:
    """What offsets into an array become when some of its elements, given as sorted indices, are deleted."""
    return offsets - np.searchsorted(deleted, offsets)


def _split_overlong_tokens(split_chunks: pl.Series) -> pl.Series:
    rows = (split_chunks.str.len_bytes() > MAX_TOKEN_CHARS).arg_true()
    if not len(rows):
        return split_chunks
    shortened = [_with_short_tokens(chunk) for chunk in split_chunks.gather(rows)]
    return split_chunks.clone().scatter(rows, shortened)


def _with_short_tokens(split_chunk: str) -> str:
    pieces = []
    for token in split_chunk.split(" "):
        for start in range(0, len(token), MAX_TOKEN_CHARS):
            pieces.append(token[start : start + MAX_TOKEN_CHARS])
    return " ".join(pieces)
