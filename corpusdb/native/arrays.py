"""Small array operations that the tokeniser, the formats and the methods share."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Array = NDArray[Any]
CACHE_LINE = 64
HASH_PRIME = 2**61 - 1  # see hashing.py, which is slow to import


def empty(length: int, dtype: Any) -> Array:
    """For arrays as long as a shard. Arrow's allocator reuses their pages, where NumPy's has them cleared each time."""
    return np.frombuffer(pa.allocate_buffer(length * np.dtype(dtype).itemsize), dtype, length)


def read_only(array: Array, dtype: Any) -> Array:
    """Contiguous and read-only: one array type for a kernel, so one compilation."""
    array = np.ascontiguousarray(array, dtype).view()
    array.flags.writeable = False
    return array


def with_room(array: Array, rows: int) -> Array:
    """The array, or a copy with at least so many rows. Spare rows cost no memory until they are written."""
    if rows <= len(array):
        return array
    # A row that starts on a cache line is read in fewer of them.
    size = 4 * rows * array.itemsize * int(np.prod(array.shape[1:]))
    space = np.empty(size + CACHE_LINE, np.uint8)
    larger = space[-space.ctypes.data % CACHE_LINE :][:size].view(array.dtype).reshape(-1, *array.shape[1:])
    larger[: len(array)] = array
    return larger


def appended(array: Array, used: int, rows: Array) -> Array:
    """An array that has `rows` after the first `used` of this one; mostly the same array."""
    array = array if used + len(rows) <= len(array) else with_room(array[:used], used + len(rows))
    array[used : used + len(rows)] = rows
    return array


def offsets_of(lengths: Array) -> Array:
    """0, then the running total."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def distinct_sorted(ordered: Array) -> Array:
    """Of a sorted array. `np.unique` would hash it."""
    return ordered[np.diff(ordered, prepend=ordered[:1] - 1) != 0]


def concatenated_ranges(firsts: Array, lengths: Array) -> Array:
    """The runs firsts[i], firsts[i] + 1, … of lengths[i] numbers each, end to end."""
    offsets = offsets_of(lengths)
    result = np.repeat((firsts - offsets[:-1]).astype(np.int32), lengths)
    result += np.arange(offsets[-1], dtype=np.int32)
    return result


def dictionary_array(indices: Array, values: Any) -> pa.DictionaryArray:
    """A dictionary array of strings."""
    values = values.cast(pa.string()) if isinstance(values, pa.Array) else pa.array(values, pa.string())
    return pa.DictionaryArray.from_arrays(pa.array(indices.astype(np.int32, copy=False)), values, safe=False)


def one_chunk(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """A column as one array, copied only if it is in several chunks."""
    if not isinstance(column, pa.ChunkedArray):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def dictionary_encode(column: pa.Array | pa.ChunkedArray) -> tuple[Array, pa.Array]:
    """A string column with no nulls as indices into its distinct values."""
    array = one_chunk(column)
    if not pa.types.is_dictionary(array.type):
        array = array.cast(pa.string()).dictionary_encode()
    return array.indices.to_numpy().astype(np.int32, copy=False), array.dictionary


def utf8_buffers(strings: pa.Array) -> tuple[Array, Array]:
    """A string array's UTF-8 bytes end to end, and each string's offset in them. Nothing large is copied."""
    _, offset_buffer, data = strings.buffers()
    width = np.int64 if pa.types.is_large_string(strings.type) else np.int32
    if not len(strings):
        return np.zeros(0, np.uint8), np.zeros(1, width)
    offsets = np.frombuffer(offset_buffer, width)[strings.offset : strings.offset + len(strings) + 1]
    return np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]], offsets - offsets[0]


def splitmix64(values: Array) -> Array:
    """SplitMix64: a fixed, well-mixed hash of integers, the same on every machine and library version."""
    mixed = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def hash_strings(strings: pa.Array) -> Array:
    """A fixed hash of each string, for choices that a paper makes at random."""
    data, offsets = utf8_buffers(strings)
    lengths = np.diff(offsets)
    totals = np.zeros(len(data) + 1, np.uint64)
    np.cumsum(
        splitmix64(concatenated_ranges(np.zeros(len(lengths)), lengths).astype(np.int64) * 256 + data), out=totals[1:]
    )
    return totals[offsets[1:]] - totals[offsets[:-1]]
