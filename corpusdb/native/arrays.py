"""Small array operations that the tokeniser, the formats and the methods share.

"Offsets" always mean what they do in Arrow: where each of several runs starts, and then where the last one ends.
"""

import math
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]
HASH_PRIME = 2**61 - 1  # the modulus of text/hashing.py, which is slow to import
CACHE_LINE_BYTES = 64
_GROWTH_FACTOR = 4


def pooled_empty(length: int, dtype: Any) -> Array:
    """Like `np.empty`, but faster for arrays as long as a shard.

    Arrow's allocator reuses their pages, whereas NumPy's gets fresh ones that the system must clear.
    """
    buffer = pa.allocate_buffer(length * np.dtype(dtype).itemsize)
    return np.frombuffer(buffer, dtype, length)


def read_only(array: Array, dtype: Any) -> Array:
    """A contiguous, read-only view or copy, to pass to a kernel.

    Numba compiles a kernel again for each layout of its arguments, and for writable and read-only ones.
    """
    view = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


def with_capacity(array: Array, rows: int) -> Array:
    """The array if it has at least `rows` rows, or else a copy with many spare ones.

    Spare rows cost no memory until they are written.
    """
    if rows <= len(array):
        return array
    row_shape = array.shape[1:]
    row_bytes = array.itemsize * math.prod(row_shape)
    space = _aligned_bytes(_GROWTH_FACTOR * rows * row_bytes)
    larger = space.view(array.dtype).reshape(-1, *row_shape)
    larger[: len(array)] = array
    return larger


def _aligned_bytes(size: int) -> Array:
    """Uninitialised bytes that start on a cache line, so that a row spans as few lines as it can."""
    space = np.empty(size + CACHE_LINE_BYTES, np.uint8)
    padding = -space.ctypes.data % CACHE_LINE_BYTES
    return space[padding : padding + size]


def append_rows(array: Array, used: int, rows: Array) -> Array:
    """Write `rows` after the first `used` rows of a growing array. Returns the array, or a larger one if it is full."""
    end = used + len(rows)
    if end > len(array):
        array = with_capacity(array[:used], end)
    array[used:end] = rows
    return array


def offsets_of(lengths: Array) -> Array:
    """The offsets of runs with these lengths: [2, 3] gives [0, 2, 5]."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def distinct_sorted(ordered: Array) -> Array:
    """The distinct values of a sorted array. It is faster than `np.unique`, which would hash them."""
    steps = np.diff(ordered, prepend=ordered[:1] - 1)
    return ordered[steps != 0]


def compact_ids(ids: Array, limit: int) -> tuple[Array, Array]:
    """The distinct values of some ids below `limit`, in order, and each id's index among them, as int32.

    It is `np.unique(ids, return_inverse=True)` with no sorting: [7, 2, 7] gives [2, 7] and [1, 0, 1].
    """
    is_used = np.zeros(limit, bool)
    is_used[ids] = True
    new_ids = np.cumsum(is_used, dtype=np.int32) - 1
    return np.flatnonzero(is_used), new_ids.take(ids)


def softmax(scores: Array) -> Array:
    """Log scores as probabilities, along the last axis."""
    odds = np.exp(scores - scores.max(-1, keepdims=True))
    return odds / odds.sum(-1, keepdims=True)


def sums_by(ids: Array, rows: Array, groups: int = 0) -> Array:
    """float32 [group, column]: the sum of the rows that have each id. There are at least so many `groups`."""
    sums = [np.bincount(ids, weights=column, minlength=groups) for column in rows.T]
    return np.stack(sums, axis=1).astype(np.float32)


def concatenated_ranges(starts: Array, lengths: Array) -> Array:
    """Several ranges end to end, as int32: starts [7, 2] and lengths [2, 3] give [7, 8, 2, 3, 4]."""
    offsets = offsets_of(lengths)
    shifts = (starts - offsets[:-1]).astype(np.int32)
    result = np.repeat(shifts, lengths)
    result += np.arange(offsets[-1], dtype=np.int32)
    return result


def dictionary_array(indices: Array, values: Any) -> pa.DictionaryArray:
    """A string column from its distinct values and an index into them for each row. The indices are not checked."""
    strings = values.cast(pa.string()) if isinstance(values, pa.Array) else pa.array(values, pa.string())
    codes = pa.array(indices.astype(np.int32, copy=False))
    return pa.DictionaryArray.from_arrays(codes, strings, safe=False)


def one_chunk(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """A column as one array, copied only if it is in several chunks."""
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def dictionary_encode(column: pa.Array | pa.ChunkedArray) -> tuple[Array, pa.Array]:
    """The reverse of `dictionary_array`, for a string column with no nulls: each row's index, and the values."""
    array = one_chunk(column)
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.string()).dictionary_encode()
    indices = array.indices.to_numpy().astype(np.int32, copy=False)
    return indices, array.dictionary


def utf8_buffers(strings: pa.Array) -> tuple[Array, Array]:
    """A string array's UTF-8 bytes end to end, and the strings' offsets in them. The bytes are not copied."""
    offset_type = np.int64 if pa.types.is_large_string(strings.type) else np.int32
    if not len(strings):
        return np.zeros(0, np.uint8), np.zeros(1, offset_type)
    _, offset_buffer, data_buffer = strings.buffers()
    first_row = strings.offset  # not 0 in a slice, which shares the buffers of the whole array
    offsets = np.frombuffer(offset_buffer, offset_type)[first_row : first_row + len(strings) + 1]
    data = np.frombuffer(data_buffer or b"", np.uint8)[offsets[0] : offsets[-1]]
    return data, offsets - offsets[0] if offsets[0] else offsets


def strings_in(data: Array, offsets: Array) -> pa.Array:
    """The reverse of `utf8_buffers`, for int64 offsets. Nothing is copied or checked."""
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data))


def splitmix64(values: Array) -> Array:
    """SplitMix64: a fixed, well-mixed hash of integers, the same on every machine and library version."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def hash_strings(strings: pa.Array) -> Array:
    """A fixed 64-bit hash of each string: the sum of the hashes of its bytes, each taken with its position."""
    data, offsets = utf8_buffers(strings)
    lengths = np.diff(offsets)
    positions = concatenated_ranges(np.zeros(len(lengths)), lengths).astype(np.int64)
    byte_hashes = splitmix64(positions * 256 + data)
    running_totals = np.zeros(len(data) + 1, np.uint64)
    np.cumsum(byte_hashes, out=running_totals[1:])
    return running_totals[offsets[1:]] - running_totals[offsets[:-1]]
