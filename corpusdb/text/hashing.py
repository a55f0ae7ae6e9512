"""A hash of each document's text, worked out from its tokens.

The hash is the sum of (character + 1) × BASE^offset, modulo a prime, where a character is its UTF-8 bytes read as one
number. So it does not depend on where tokens or shards are split, and the parts of a document that lie in several
shards add up to the whole. tests/text/test_hashing.py checks the kernels against that formula.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import HASH_PRIME, Array, dictionary_encode, read_only, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import high_product, prefetch
from corpusdb.native.string_table import starts_character

_U = np.uint64
PRIME = _U(HASH_PRIME)
BASE = _U(0x1B873593CC9E2D51)
_PRIME_BITS = _U(61)
_SPARE_BITS = _U(64 - 61)

# The columns of what is known about a string: its hash, BASE to the power of its length, and that length.
_HASH, _POWER, _LENGTH = range(3)
_COLUMNS = 3
_PREFETCH_DISTANCE = 16  # in tokens


class _HashedColumn(NamedTuple):
    """A string column, with each distinct value hashed."""

    ids: Array  # int32 [row]: its value
    values: Array  # uint64 [value, column]


class _Totals(NamedTuple):
    """The columns of the result. Each is uint64 [document]."""

    hash: Array
    chars: Array
    tokens: Array
    sentences: Array


def document_hashes(tokens: pa.Table, documents: pa.Table) -> pa.Table:
    """A row per document that starts or goes on in a shard: doc_id, hash, chars, tokens and sentences."""
    token_doc_ids = tokens["doc_id"].to_numpy()
    starting_ids = documents["doc_id"].to_numpy()
    doc_ids = np.union1d(starting_ids, token_doc_ids[:1])  # the first token may go on from an earlier shard
    offsets = np.append(np.searchsorted(token_doc_ids, doc_ids), len(tokens))
    totals = _Totals(*np.zeros((len(_Totals._fields), len(doc_ids)), _U))
    _hash_documents(
        offsets=offsets,
        starts=read_only(tokens["start"].to_numpy(), np.int64),
        positions=read_only(tokens["position"].to_numpy(), np.int32),
        forms=_hash_column(tokens["form"]),
        spaces=_hash_column(tokens["space_after"]),
        totals=totals,
    )

    leading = _hash_column(documents["space_before"])
    rows = np.searchsorted(doc_ids, starting_ids)
    totals.hash[rows] = (totals.hash[rows] + leading.values[leading.ids, _HASH]) % PRIME
    totals.chars[rows] += leading.values[leading.ids, _LENGTH]

    columns = {name: values.astype(np.int64) for name, values in totals._asdict().items()}
    return pa.table({"doc_id": doc_ids} | columns)


def _hash_column(column: pa.ChunkedArray) -> _HashedColumn:
    ids, values = dictionary_encode(column)
    data, offsets = utf8_buffers(values)
    hashed = np.empty((len(values), _COLUMNS), _U)
    _hash_strings(read_only(data, np.uint8), offsets.astype(np.int64), hashed)
    return _HashedColumn(read_only(ids, np.int32), hashed)


@kernel(is_inlined=True)
def _times(left: np.uint64, right: np.uint64) -> np.uint64:
    """The product modulo PRIME, reduced only to a little over 2^61. Each factor must be under 2^62.

    Since 2^61 is 1 modulo PRIME, the bits above the 61st can be shifted down and added.
    """
    low = left * right
    high = high_product(left, right)
    folded = (low & PRIME) + (low >> _PRIME_BITS) + (high << _SPARE_BITS)
    return (folded & PRIME) + (folded >> _PRIME_BITS)


@kernel(is_inlined=True)
def _shifted(hashed: np.uint64, characters: int) -> np.uint64:
    """The hash of the same text so many characters further on: times BASE^characters, by repeated squaring."""
    square = BASE
    while characters:
        if characters & 1:
            hashed = _times(hashed, square)
        square = _times(square, square)
        characters >>= 1
    return hashed


@kernel()
def _hash_strings(data: Array, offsets: Array, result: Array) -> None:
    """Fill `result`, which is uint64 [string, column]. data: uint8, UTF-8; offsets: int64 [string + 1]."""
    for row in range(len(result)):
        end = offsets[row + 1]
        total = _U(0)
        power = _U(1)
        length = _U(0)
        character = _U(0)
        for at in range(offsets[row], end):
            character = (character << _U(8)) | _U(data[at])
            if at + 1 == end or starts_character(data[at + 1]):
                total = (total + _times(character + _U(1), power)) % PRIME
                power = _times(power, BASE)
                length += _U(1)
                character = _U(0)
        result[row, _HASH] = total
        result[row, _POWER] = power
        result[row, _LENGTH] = length


@kernel()
def _hash_documents(
    offsets: Array, starts: Array, positions: Array, forms: _HashedColumn, spaces: _HashedColumn, totals: _Totals
) -> None:
    """Add up each document's tokens by Horner's rule, from the last to the first.

    offsets: int64 [document + 1], in tokens
    starts: int64 [token], in characters
    positions: int32 [token], from 1 in each sentence
    """
    form_ids, form_values = forms
    space_ids, space_values = spaces
    for document in range(len(offsets) - 1):
        first = offsets[document]
        end = offsets[document + 1]
        hashed = _U(0)
        chars = _U(0)
        sentences = 0
        for token in range(end - 1, first - 1, -1):
            prefetch(form_values, _COLUMNS * form_ids[_U(max(token - _PREFETCH_DISTANCE, 0))])
            form = np.uint32(form_ids[token])
            space = np.uint32(space_ids[token])
            hashed = _times(hashed, space_values[space, _POWER]) + space_values[space, _HASH]
            hashed = _times(hashed, form_values[form, _POWER]) + form_values[form, _HASH]
            chars += form_values[form, _LENGTH] + space_values[space, _LENGTH]
            sentences += positions[token] == 1
        if first < end:
            hashed = _shifted(hashed, starts[first])
        totals.hash[document] = hashed % PRIME
        totals.chars[document] = chars
        totals.tokens[document] = end - first
        totals.sentences[document] = sentences
