"""A hash of each document's text, worked out from its tokens.

The hash is the sum of character × BASE^offset, modulo a prime. So it does not depend on where tokens or shards are
cut, and the parts of a document that lie in several shards add up to the whole.
"""

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import HASH_PRIME, Array, dictionary_encode, one_chunk, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import high_product

PRIME = np.uint64(HASH_PRIME)
BASE = np.uint64(0x1B873593CC9E2D51)
_ONE, _THREE, _BITS = np.uint64(1), np.uint64(3), np.uint64(61)
_COLUMNS = ("hash", "chars", "tokens", "sentences")


def document_hashes(tokens: pa.Table, documents: pa.Table) -> pa.Table:
    """A row per document that starts or goes on in a shard: doc_id, hash, chars, tokens and sentences."""
    doc_ids, declared = tokens["doc_id"].to_numpy(), documents["doc_id"].to_numpy()
    everyone = np.union1d(declared, doc_ids[:1])
    bounds = np.searchsorted(doc_ids, np.append(everyone, np.iinfo(np.int64).max))
    forms, spaces = (_pieces(tokens[name]) for name in ("form", "space_after"))
    sums = _summed(bounds, tokens["start"].to_numpy(), tokens["position"].to_numpy(), forms, spaces)
    ids, leading = _pieces(documents["space_before"])
    rows = np.searchsorted(everyone, declared)
    sums[rows, 0] = (sums[rows, 0] + leading[ids, 0]) % PRIME
    sums[rows, 1] += leading[ids, 2]
    return pa.table({"doc_id": everyone} | {name: sums[:, n].astype(np.int64) for n, name in enumerate(_COLUMNS)})


def _pieces(column: pa.ChunkedArray) -> tuple[Array, Array]:
    ids, values = dictionary_encode(one_chunk(column))
    data, offsets = utf8_buffers(values)
    return ids, _hashed(data, offsets.astype(np.int64))


@kernel(inline="always")
def _times(left: np.uint64, right: np.uint64) -> np.uint64:
    """The product, reduced to a little over 2^61. Each factor must be under 2^62."""
    low = left * right
    folded = (low & PRIME) + (low >> _BITS) + (high_product(left, right) << _THREE)
    return (folded & PRIME) + (folded >> _BITS)


@kernel()
def _hashed(data: Array, offsets: Array) -> Array:
    """For each string: its hash, BASE to the power of its length, and that length in characters."""
    result = np.zeros((len(offsets) - 1, 3), np.uint64)
    for row in range(len(result)):
        total, power, length, character = np.uint64(0), _ONE, np.uint64(0), np.uint64(0)
        for at in range(offsets[row], offsets[row + 1]):
            character = character << np.uint64(8) | np.uint64(data[at])
            if at + 1 == offsets[row + 1] or data[at + 1] & 0xC0 != 0x80:
                total = (total + _times(character + _ONE, power)) % PRIME
                power, length, character = _times(power, BASE), length + _ONE, np.uint64(0)
        result[row, 0], result[row, 1], result[row, 2] = total, power, length
    return result


@kernel()
def _summed(
    bounds: Array, starts: Array, positions: Array, forms: tuple[Array, Array], spaces: tuple[Array, Array]
) -> Array:
    (form_ids, form), (space_ids, space) = forms, spaces
    result = np.zeros((len(bounds) - 1, len(_COLUMNS)), np.uint64)
    for row in range(len(result)):
        total, chars, sentences = np.uint64(0), np.uint64(0), 0
        for at in range(bounds[row + 1] - 1, bounds[row] - 1, -1):
            f, s = np.uint32(form_ids[at]), np.uint32(space_ids[at])
            total = _times(_times(total, space[s, 1]) + space[s, 0], form[f, 1]) + form[f, 0]
            chars += form[f, 2] + space[s, 2]
            sentences += positions[at] == 1
        offset, square = starts[bounds[row]] if bounds[row] < bounds[row + 1] else 0, BASE
        while offset:
            total = _times(total, square) if offset & 1 else total
            offset, square = offset >> 1, _times(square, square)
        result[row, 0], result[row, 1] = total % PRIME, chars
        result[row, 2], result[row, 3] = bounds[row + 1] - bounds[row], sentences
    return result
