"""The passes of the tokeniser that touch every byte or token, as Numba kernels.

Indices are made unsigned, which spares Numba's test for negative ones.
"""

from typing import NamedTuple

import numpy as np

from corpusdb.native.arrays import Array, empty, read_only
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import prefetch

_U = np.uint64
_AHEAD = 12  # chunks


class Cuts(NamedTuple):
    """How each known chunk is cut."""

    firsts: Array  # where its pieces start
    pieces: Array  # [piece, field], with the fields of `Pieces`


class Pieces(NamedTuple):
    """An entry per token."""

    forms: Array
    spaces: Array
    widths: Array  # characters, with the space
    roles: Array


class Numbers(NamedTuple):
    doc_id: Array
    sentence: Array
    position: Array
    start: Array


def chunk_offsets(data: Array, text_offsets: Array, is_space: Array) -> tuple[Array, Array]:
    """Cut UTF-8 texts into chunks: non-space characters and the white space after them.

    Returns where each chunk starts, and each text's first chunk; both are followed by their end.
    """
    offsets = empty(len(data) // 2 + len(text_offsets) + 1, np.int64)  # untouched pages cost no memory
    bounds = _split(read_only(data, np.uint8), text_offsets.astype(np.int64), is_space, offsets)
    return offsets[: bounds[-1] + 1], bounds


@kernel()
def _split(data: Array, text_offsets: Array, is_space: Array, offsets: Array) -> Array:
    bounds, chunks = np.zeros(len(text_offsets), np.int64), _U(0)
    for text in range(len(text_offsets) - 1):
        at, end, after_space = _U(text_offsets[text]), _U(text_offsets[text + 1]), _U(0)
        if at < end:
            offsets[chunks] = at
            chunks += _U(1)
        while at < end:
            lead, step = _U(data[at]), _U(1)
            code = lead
            if lead >= _U(0x80):  # all white space is below U+10000
                step, code = _U(2) + _U(lead >= _U(0xE0)) + _U(lead >= _U(0xF0)), _U(0)
                if lead == _U(0xC2):
                    code = _U(data[at + _U(1)])
                elif step == _U(3):
                    code = _U((lead & 15) << 12 | (data[at + _U(1)] & 63) << 6 | data[at + _U(2)] & 63)
            # Written at every byte and kept only where a chunk starts: a branch here would often be mispredicted.
            offsets[chunks] = at
            space = _U(is_space[code])
            chunks += after_space & ~space
            at, after_space = at + step, space
        bounds[text + 1] = chunks
    offsets[chunks] = len(data)
    return bounds


def spread(chunks: Array, text_bounds: Array, cuts: Cuts) -> tuple[Pieces, Array]:
    """Replace each chunk by its pieces. Also returns each text's first token."""
    bounds = _count(chunks, text_bounds, cuts.firsts)
    tokens = Pieces(*(empty(bounds[-1], kind) for kind in [np.int32] * 4))
    _spread(chunks, cuts, tokens)
    return tokens, bounds


@kernel()
def _count(chunks: Array, text_bounds: Array, firsts: Array) -> Array:
    bounds, tokens = np.zeros_like(text_bounds), 0
    for text in range(len(text_bounds) - 1):
        for at in range(text_bounds[text], text_bounds[text + 1]):
            chunk = _U(chunks[_U(at)])
            tokens += firsts[chunk + _U(1)] - firsts[chunk]
        bounds[text + 1] = tokens
    return bounds


@kernel()
def _spread(chunks: Array, cuts: Cuts, tokens: Pieces) -> None:
    (firsts, pieces), (forms, spaces, widths, roles), token = cuts, tokens, _U(0)
    for at in range(len(chunks)):
        if at + 2 * _AHEAD < len(chunks):
            prefetch(firsts, chunks[_U(at + 2 * _AHEAD)])
            prefetch(pieces, 4 * firsts[_U(chunks[_U(at + _AHEAD)])])
        chunk = _U(chunks[_U(at)])
        piece, end = _U(firsts[chunk]), _U(firsts[chunk + _U(1)])
        while piece < end:
            forms[token], spaces[token] = pieces[piece, 0], pieces[piece, 1]
            widths[token], roles[token] = pieces[piece, 2], pieces[piece, 3]
            token, piece = token + _U(1), piece + _U(1)


@kernel()
def renumber(ids: Array, limit: int) -> Array:
    """Number the values in `ids`, all below `limit`, afresh in the order in which they come. Returns the old ones."""
    new, old, count = np.full(limit, -1, np.int32), np.empty(limit, np.int32), 0
    for token in range(len(ids)):
        prefetch(new, ids[_U(min(token + 2 * _AHEAD, len(ids) - 1))])
        value = _U(ids[token])
        if new[value] < 0:
            new[value], old[count] = count, value
            count += 1
        ids[token] = new[value]
    return old[:count]


def having(roles: Array, bits: int) -> Array:
    """The tokens that have any of some roles."""
    found = empty(len(roles) + 1, np.int64)
    return found[: _having(roles, bits, found)]


@kernel()
def _having(roles: Array, bits: int, found: Array) -> int:
    count = _U(0)
    for token in range(len(roles)):
        found[count] = token
        count += _U(roles[token] & bits != 0)
    return int(count)


def without(tokens: Pieces, rows: Array) -> Pieces:
    """Close up the gaps that the sorted rows leave, in place."""
    return Pieces(*(column[: _close_up(column, np.append(rows, len(column)))] for column in tokens))


@kernel()
def _close_up(column: Array, gaps: Array) -> int:
    for gap in range(len(gaps) - 1):
        for at in range(_U(gaps[gap] + 1), _U(gaps[gap + 1])):
            column[at - _U(gap + 1)] = column[at]
    return len(column) - len(gaps) + 1


def numbered(documents: tuple[Array, Array, Array], bounds: Array, widths: Array) -> Numbers:
    """From the documents' ids, first tokens and indents, the sentences' first tokens, and the tokens' widths."""
    numbers = Numbers(*(empty(len(widths), kind) for kind in (np.int64, np.int64, np.int32, np.int64)))
    documents, bounds = tuple(np.array(a, np.int64) for a in documents), np.array(bounds, np.int64)  # type: ignore[assignment]
    _number(documents, bounds, np.require(widths, np.int32, ["C", "W"]), numbers)
    return numbers


@kernel()
def _number(documents: tuple[Array, Array, Array], bounds: Array, widths: Array, numbers: Numbers) -> None:
    (doc_ids, doc_bounds, indents), (doc_id, sentence, position, start), current = documents, numbers, 0
    for doc in range(len(doc_ids)):
        offset, number = indents[doc], 0
        doc_id[doc_bounds[doc] : doc_bounds[doc + 1]] = doc_ids[doc]
        while bounds[current] < doc_bounds[doc + 1]:
            first, number = bounds[current], number + 1
            for n in range(bounds[current + 1] - first):
                token = _U(first + n)
                sentence[token], position[token], start[token] = number, n + 1, offset
                offset += widths[token]
            current += 1
