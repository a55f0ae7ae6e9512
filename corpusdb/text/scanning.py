"""The passes of the tokeniser that touch every byte or token, as Numba kernels.

Each kernel has a wrapper that allocates its output. tests/text/test_scanning.py checks them against plain Python.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, pooled_empty, read_only
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import prefetch
from corpusdb.text.joining import Chunks
from corpusdb.text.terminal import SEPARATORS
from corpusdb.text.terminal_kernel import with_codes_blanked

_U = np.uint64  # an unsigned index spares Numba's test for a negative one
_PREFETCH_DISTANCE = 12  # how many steps ahead a loop asks for memory

_IS_SPACE = np.zeros(1 << 16, np.uint8)  # by code point; all white space is below U+10000
_IS_SPACE[[ord(space) for space in SEPARATORS]] = 1


class Tokens(NamedTuple):
    """Tokens as columns. Each is int32 [token]."""

    forms: Array  # numbers in a string table
    spaces: Array  # the white space after the token, likewise
    widths: Array  # the characters of both
    roles: Array  # the bits of boundaries/roles.py


# The same as columns of one array.
_FORM, _SPACE, _WIDTH, _ROLES = range(4)
TOKEN_FIELDS = len(Tokens._fields)
_START, _END = range(2)  # the columns of a span


class ChunkTokens(NamedTuple):
    """The tokens of each known chunk. Both arrays may have spare rows at the end."""

    spans: Array  # int32 [chunk, 2]: where its tokens start and end in `rows`
    rows: Array  # int32 [token, field], with the fields of `Tokens`


class Documents(NamedTuple):
    """The documents that some tokens belong to. Each array is int64."""

    ids: Array  # [document]
    offsets: Array  # [document + 1], in tokens
    indents: Array  # [document]: the characters before its first token


class Locations(NamedTuple):
    """Where each token stands."""

    doc_id: Array  # int64
    sentence: Array  # int64, from 1 in each document
    position: Array  # int32, from 1 in each sentence
    start: Array  # int64, in characters from the start of the document


def find_chunks(data: Array, text_offsets: Array) -> Chunks:
    """Split UTF-8 texts into chunks: runs of other characters, each with the white space after it.

    White space at the start of a text is a chunk of its own. A terminal's escape code is white space.
    """
    most_chunks = len(data) // 2 + len(text_offsets)  # untouched pages cost no memory
    offsets = pooled_empty(most_chunks + 1, np.int64)
    text_offsets = text_offsets.astype(np.int64)
    visible = with_codes_blanked(read_only(data, np.uint8), text_offsets)
    first_chunks = np.zeros_like(text_offsets)
    _find_chunks(read_only(visible, np.uint8), text_offsets, _IS_SPACE, offsets, first_chunks)
    return Chunks(data, offsets[: first_chunks[-1] + 1], first_chunks)


@kernel()
def _find_chunks(data: Array, text_offsets: Array, is_space: Array, offsets: Array, first_chunks: Array) -> None:
    """Fill `offsets` (int64, in bytes), and `first_chunks` with the texts' offsets in chunks."""
    count = _U(0)
    for text in range(len(text_offsets) - 1):
        at = _U(text_offsets[text])
        end = _U(text_offsets[text + 1])
        follows_space = _U(0)
        if at < end:
            offsets[count] = at
            count += _U(1)
        while at < end:
            lead = _U(data[at])
            size = _U(1)
            code_point = lead
            if lead >= _U(0x80):  # decode only what may be white space; taken as a code point, no lead is any
                size = _U(2) + _U(lead >= _U(0xE0)) + _U(lead >= _U(0xF0))
                if lead == _U(0xC2):  # U+0080 to U+00BF
                    code_point = _U(data[at + _U(1)])
                elif size == _U(3):
                    code_point = _U((lead & 0x0F) << 12 | (data[at + _U(1)] & 0x3F) << 6 | data[at + _U(2)] & 0x3F)
            # Written at every character and kept only where a chunk starts: a branch would often be mispredicted.
            offsets[count] = at
            space = _U(is_space[code_point])
            count += follows_space & ~space
            follows_space = space
            at += size
        first_chunks[text + 1] = count
    offsets[count] = len(data)


def expand_chunks(chunks: Array, text_offsets: Array, known: ChunkTokens) -> tuple[Tokens, Array]:
    """Replace each chunk's number by its tokens. Also converts the texts' offsets from chunks to tokens."""
    token_offsets = np.zeros_like(text_offsets)
    _count_tokens(chunks, text_offsets, known.spans, token_offsets)
    columns = [pooled_empty(token_offsets[-1], np.int32) for _ in Tokens._fields]
    tokens = Tokens(*columns)
    _copy_tokens(chunks, known, tokens)
    return tokens, token_offsets


@kernel()
def _count_tokens(chunks: Array, text_offsets: Array, spans: Array, token_offsets: Array) -> None:
    """Fill in the texts' offsets in tokens. chunks: int32 [chunk]; text_offsets: int64 [text + 1]."""
    count = 0
    for text in range(len(text_offsets) - 1):
        for at in range(text_offsets[text], text_offsets[text + 1]):
            chunk = _U(chunks[_U(at)])
            count += spans[chunk, _END] - spans[chunk, _START]
        token_offsets[text + 1] = count


@kernel()
def _copy_tokens(chunks: Array, known: ChunkTokens, tokens: Tokens) -> None:
    """Fill `tokens` with the rows of each of `chunks` (int32 [chunk]) in turn."""
    spans, rows = known
    forms, spaces, widths, roles = tokens
    token = _U(0)
    for at in range(len(chunks)):
        if at + 2 * _PREFETCH_DISTANCE < len(chunks):  # first a chunk's span, and later the rows that it points to
            prefetch(spans, 2 * chunks[_U(at + 2 * _PREFETCH_DISTANCE)])
            prefetch(rows, TOKEN_FIELDS * spans[_U(chunks[_U(at + _PREFETCH_DISTANCE)]), _START])
        chunk = _U(chunks[_U(at)])
        row = _U(spans[chunk, _START])
        end = _U(spans[chunk, _END])
        while row < end:
            forms[token] = rows[row, _FORM]
            spaces[token] = rows[row, _SPACE]
            widths[token] = rows[row, _WIDTH]
            roles[token] = rows[row, _ROLES]
            token += _U(1)
            row += _U(1)


def renumber(ids: Array, limit: int) -> Array:
    """Number the values of `ids` afresh, in place, in the order in which they first occur.

    ids: int32 [token], all below `limit`. Returns the old number of each new one.
    """
    new_of_old = np.full(limit, -1, np.int32)
    old_of_new = np.empty(limit, np.int32)
    count = _renumber(ids, new_of_old, old_of_new)
    return old_of_new[:count]


@kernel()
def _renumber(ids: Array, new_of_old: Array, old_of_new: Array) -> int:
    """Returns how many values are distinct."""
    count = 0
    for token in range(len(ids)):
        ahead = min(token + 2 * _PREFETCH_DISTANCE, len(ids) - 1)
        prefetch(new_of_old, ids[_U(ahead)])
        old = _U(ids[token])
        if new_of_old[old] < 0:
            new_of_old[old] = count
            old_of_new[count] = old
            count += 1
        ids[token] = new_of_old[old]
    return count


def tokens_with(roles: Array, bits: int) -> Array:
    """The indices of the tokens that have any of some roles: `np.flatnonzero(roles & bits)` in one pass."""
    found = pooled_empty(len(roles) + 1, np.int64)
    count = _find_tokens(roles, bits, found)
    return found[:count]


@kernel()
def _find_tokens(roles: Array, bits: int, found: Array) -> int:
    """Write the indices to `found` (int64) with no branch, and return their number. roles: int32 [token]."""
    count = _U(0)
    for token in range(len(roles)):
        found[count] = token
        count += _U(roles[token] & bits != 0)
    return int(count)


def delete_tokens(tokens: Tokens, deleted: Array) -> Tokens:
    """The tokens without those at some sorted indices. The columns are changed in place."""
    if not len(deleted):
        return tokens
    gaps = np.append(deleted, len(tokens.forms))
    for column in tokens:
        _close_gaps(column, gaps)
    remaining = len(tokens.forms) - len(deleted)
    return Tokens(*(column[:remaining] for column in tokens))


@kernel()
def _close_gaps(column: Array, gaps: Array) -> None:
    """Move the values between each gap and the next to the left. `gaps` (int64) ends with the column's length."""
    for gap in range(len(gaps) - 1):
        shift = _U(gap + 1)
        for at in range(_U(gaps[gap] + 1), _U(gaps[gap + 1])):
            column[at - shift] = column[at]


def locate_tokens(documents: Documents, sentence_offsets: Array, widths: Array) -> Locations:
    """Work out each token's document, sentence, position and start. No sentence may span two documents."""
    locations = Locations(
        doc_id=pooled_empty(len(widths), np.int64),
        sentence=pooled_empty(len(widths), np.int64),
        position=pooled_empty(len(widths), np.int32),
        start=pooled_empty(len(widths), np.int64),
    )
    # Callers have arrays of several types, and the kernel should be compiled for one.
    documents = Documents(*(np.array(column, np.int64) for column in documents))
    sentence_offsets = np.array(sentence_offsets, np.int64)
    widths = np.require(widths, np.int32, ["CONTIGUOUS", "WRITEABLE"])
    _locate_tokens(documents, sentence_offsets, widths, locations)
    return locations


@kernel()
def _locate_tokens(documents: Documents, sentence_offsets: Array, widths: Array, locations: Locations) -> None:
    """Fill `locations`. sentence_offsets: int64 [sentence + 1], in tokens; widths: int32 [token]."""
    doc_ids, sentence_numbers, positions, starts = locations
    sentence = 0
    for document in range(len(documents.ids)):
        document_end = documents.offsets[document + 1]
        doc_id = documents.ids[document]
        start = documents.indents[document]
        sentence_number = 0
        while sentence_offsets[sentence] < document_end:
            first_token = sentence_offsets[sentence]
            sentence_number += 1
            for index in range(sentence_offsets[sentence + 1] - first_token):
                token = _U(first_token + index)
                doc_ids[token] = doc_id
                sentence_numbers[token] = sentence_number
                positions[token] = index + 1
                starts[token] = start
                start += widths[token]
            sentence += 1
