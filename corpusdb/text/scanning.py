"""The two passes of the tokeniser that touch every word, as Numba kernels."""

import numpy as np
from numba import njit

from corpusdb.text.arrays import Array

_PRIME = np.uint64(0x9E3779B97F4A7C15)
_INITIAL_BITS = 18


@njit(cache=True, nogil=True)
def _space_width(data: Array, at: int, end: int, is_space: Array) -> int:
    """The bytes in the white-space character at `at`; 0 if there is none. All white space is below U+10000."""
    lead = np.int64(data[at])
    if lead < 0x80:
        return is_space[lead]
    if lead == 0xC2 and at + 1 < end:
        return 2 * is_space[data[at + 1]]
    if 0xE0 <= lead <= 0xEF and at + 2 < end:
        return 3 * is_space[(lead & 15) << 12 | (np.int64(data[at + 1]) & 63) << 6 | np.int64(data[at + 2]) & 63]
    return 0


@njit(cache=True, nogil=True)
def _mixed(key: np.uint64, byte: np.uint8) -> np.uint64:
    """A key holds up to eight bytes whole, so only longer chunks need their bytes compared."""
    return (key << np.uint64(8)) + (key >> np.uint64(56)) * _PRIME + np.uint64(byte)


@njit(cache=True, nogil=True)
def _rehashed(keys: Array, count: int, bits: int) -> Array:
    table = np.full(1 << bits, -1, np.int32)
    for chunk in range(count):
        slot = np.int64((keys[chunk] * _PRIME) >> np.uint64(64 - bits))
        while table[slot] >= 0:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = chunk
    return table


@njit(cache=True, nogil=True)
def distinct_chunks(data: Array, text_offsets: Array, is_space: Array) -> tuple[Array, Array, Array, Array]:
    """Cut UTF-8 texts into chunks (non-space characters and the white space after them), and number the distinct ones.

    Returns each chunk's number, each text's first chunk, and the distinct chunks as offsets and bytes.
    """
    most = len(data) // 2 + len(text_offsets) + 1  # untouched pages of these arrays cost no memory
    ids, keys = np.empty(most, np.int32), np.empty(most, np.uint64)
    offsets, store = np.empty(most + 1, np.int32), np.empty(len(data), np.uint8)
    text_bounds = np.zeros(len(text_offsets), np.int64)
    bits, chunks, distinct = _INITIAL_BITS, 0, 0
    table = _rehashed(keys, 0, bits)
    offsets[0] = 0
    for text in range(len(text_offsets) - 1):
        at, end = np.int64(text_offsets[text]), np.int64(text_offsets[text + 1])
        while at < end:
            first, key = at, np.uint64(0)
            while at < end and 32 < data[at] < 0xC2:
                key, at = _mixed(key, data[at]), at + 1
            after_word = False
            while at < end:
                width = 1 if data[at] == 32 else _space_width(data, at, end, is_space)
                if after_word and width == 0:
                    break
                after_word = width > 0
                for _ in range(max(width, 1)):
                    key, at = _mixed(key, data[at]), at + 1
                if after_word and at < end and 32 < data[at] < 0xC2:
                    break
            size, slot = at - first, np.int64((key * _PRIME) >> np.uint64(64 - bits))
            chunk = np.int64(table[slot])
            while chunk >= 0:
                if keys[chunk] == key and offsets[chunk + 1] - offsets[chunk] == size:
                    same, stored = size if size <= 8 else 0, np.int64(offsets[chunk])
                    while same < size and store[stored + same] == data[first + same]:
                        same += 1
                    if same == size:
                        break
                slot = (slot + 1) & (len(table) - 1)
                chunk = np.int64(table[slot])
            if chunk < 0:
                chunk, distinct = np.int64(distinct), distinct + 1
                table[slot], keys[chunk], offsets[distinct] = chunk, key, offsets[chunk] + size
                for n in range(size):
                    store[offsets[chunk] + n] = data[first + n]
                if 2 * distinct > len(table):
                    bits += 1
                    table = _rehashed(keys, distinct, bits)
            ids[chunks] = chunk
            chunks += 1
        text_bounds[text + 1] = chunks
    return ids[:chunks], text_bounds, offsets[: distinct + 1].copy(), store[: offsets[distinct]].copy()


@njit(cache=True, nogil=True)
def spread(chunk_ids: Array, text_bounds: Array, firsts: Array, pieces: Array) -> tuple[Array, Array]:
    """Replace each chunk by its pieces: rows firsts[chunk] up to firsts[chunk + 1] of `pieces`.

    Returns one array per column of `pieces`, and each text's first token.
    """
    tokens = 0
    for chunk in chunk_ids:
        tokens += firsts[chunk + 1] - firsts[chunk]
    columns, bounds, token = np.empty((pieces.shape[1], tokens), np.int32), np.zeros_like(text_bounds), 0
    for text in range(len(text_bounds) - 1):
        for chunk in chunk_ids[text_bounds[text] : text_bounds[text + 1]]:
            for piece in range(firsts[chunk], firsts[chunk + 1]):
                for column in range(pieces.shape[1]):
                    columns[column, token] = pieces[piece, column]
                token += 1
        bounds[text + 1] = token
    return columns, bounds


@njit(cache=True, nogil=True)
def numbered(
    doc_ids: Array, doc_bounds: Array, bounds: Array, widths: Array, indents: Array
) -> tuple[Array, Array, Array, Array]:
    """doc_id, sentence, position and start for each token, from where the documents and the sentences start."""
    doc_id, sentence = np.empty(len(widths), np.int64), np.empty(len(widths), np.int64)
    position, start = np.empty(len(widths), np.int32), np.empty(len(widths), np.int64)
    current = 0
    for doc in range(len(doc_ids)):
        offset, number = np.int64(indents[doc]), 0
        while bounds[current] < doc_bounds[doc + 1]:
            number += 1
            for token in range(bounds[current], bounds[current + 1]):
                doc_id[token], sentence[token], start[token] = doc_ids[doc], number, offset
                position[token] = token - bounds[current] + 1
                offset += widths[token]
            current += 1
    return doc_id, sentence, position, start
