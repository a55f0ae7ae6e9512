"""A hash table that numbers distinct strings and lasts from call to call, which those of Arrow and Polars do not."""

from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array, empty, read_only, utf8_buffers, with_room
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import eight_bytes, prefetch

_U = np.uint64
_MIX = _U(0x9E3779B97F4A7C15)
_LOW_BYTES = np.array([(1 << 8 * n) - 1 for n in range(9)], _U)
# A slot is two words: a string's first 8 bytes; then its next 3, its length up to 255, and its number plus 1.
_INLINE, _NUMBER_BITS = 11, _U(32)
_BATCH = 64  # strings whose slots are fetched from memory together
_FIRST_SLOTS = 1 << 10


class Table(NamedTuple):
    slots: Array
    offsets: Array  # the strings, in Arrow's layout
    data: Array


class StringTable:
    """Strings get the numbers 0, 1, 2, … in the order in which they first come. Only one thread may `add`."""

    def __init__(self, strings: pl.Series | None = None) -> None:
        self.table = Table(np.zeros(2 * _FIRST_SLOTS, _U), np.zeros(1, np.int64), np.zeros(0, np.uint8))
        self.count = 0
        if strings is not None:
            self.add(*utf8_buffers(strings.to_arrow()))

    @property
    def nbytes(self) -> int:
        return self.table.slots.nbytes + 8 * self.count + int(self.table.offsets[self.count])

    def strings(self) -> pa.Array:
        return pa.LargeStringArray.from_buffers(self.count, *map(pa.py_buffer, self.table[1:]))

    def add(self, data: Array, offsets: Array) -> Array:
        """The number of each string, given as `utf8_buffers` gives them."""
        strings, numbers, done = _uniform(data, offsets), empty(len(offsets) - 1, np.int32), 0
        while True:
            done, self.count = _look_up(self.table, self.count, strings, numbers, done, True)
            if done == len(numbers):
                return numbers
            self._grow(int(offsets[done + 1] - offsets[done]))

    def find(self, strings: pl.Series, missing: int = -1) -> Array:
        """The number of each string; `missing` for a new one, or a null."""
        numbers = np.empty(len(strings), np.int32)
        _look_up(self.table, self.count, _uniform(*utf8_buffers(strings.to_arrow())), numbers, 0, False)
        numbers[(numbers < 0) | strings.is_null().to_numpy()] = missing
        return numbers

    def find_affixes(self, words: tuple[Array, Array], size: int) -> Array:
        """The number of each word's last `size` characters, or first if it is negative; -1 also for a shorter word."""
        affixes = _affixes(*_uniform(*words), size)
        numbers = np.empty(len(words[1]) - 1, np.int32)
        _look_up(self.table, self.count, _uniform(*affixes), numbers, 0, False)
        numbers[np.diff(affixes[1]) == 0] = -1
        return numbers

    def _grow(self, size: int) -> None:
        """Make room for a string of `size` bytes, and many more."""
        slots, offsets, data = self.table
        used = int(offsets[self.count])
        self.table = Table(slots, with_room(offsets, self.count + 2), with_room(data, used + size))
        if 4 * self.count >= len(slots):
            self.table = self.table._replace(slots=np.zeros(4 * len(slots), _U))
            known = _uniform(data[:used], offsets[: self.count + 1])
            _look_up(self.table, 0, known, np.empty(self.count, np.int32), 0, True)


def _uniform(data: Array, offsets: Array) -> tuple[Array, Array]:
    return read_only(data, np.uint8), read_only(offsets, np.int64)


@kernel()
def _affixes(data: Array, offsets: Array, size: int) -> tuple[Array, Array]:
    """Of UTF-8 strings; empty where a string is too short."""
    out, ends = np.empty(4 * abs(size) * len(offsets), np.uint8), np.zeros(len(offsets), np.int64)
    for row in range(len(offsets) - 1):
        begin, end, found = offsets[row], offsets[row + 1], 0
        at = end if size > 0 else begin
        while found < size and at > begin:
            at -= 1
            found += data[_U(at)] & 0xC0 != 0x80
        while found > size and at < end:
            at += 1
            found -= at == end or data[_U(at)] & 0xC0 != 0x80
        begin, end = (at, at) if found != size else (at, end) if size > 0 else (begin, at)
        for byte in range(end - begin):
            out[_U(ends[row] + byte)] = data[_U(begin + byte)]
        ends[row + 1] = ends[row] + end - begin
    return out[: ends[-1]], ends


@kernel(inline="always")
def _word(data: Array, at: int, size: int) -> np.uint64:
    """Up to eight bytes."""
    size = max(0, min(size, 8))
    if at + 8 <= len(data):
        return eight_bytes(data, at) & _LOW_BYTES[_U(size)]
    word = _U(0)
    for n in range(size):
        word |= _U(data[at + n]) << _U(8 * n)
    return word


@kernel()
def _same_ending(table: Table, number: int, data: Array, at: int, size: int) -> bool:
    """Whether a stored string that starts like the one in `data` also ends like it."""
    begin = table.offsets[number]
    if table.offsets[number + 1] - begin != size:
        return False
    differences = _U(0)
    for done in range(8, size, 8):
        differences |= _word(table.data, begin + done, size - done) ^ _word(data, at + done, size - done)
    return not differences


@kernel()
def _look_up(
    table: Table, count: int, strings: tuple[Array, Array], numbers: Array, done: int, adding: bool
) -> tuple[int, int]:
    """Fill `numbers` from `done` on, until the table is too full. Returns how far it came, and the new count."""
    (slots, stored_offsets, stored), (data, offsets) = table, strings
    keys, last_slot = np.empty((_BATCH, 3), _U), _U(len(slots) - 2)
    for first in range(done, len(numbers), _BATCH):
        batch = min(_BATCH, len(numbers) - first)
        for n in range(batch):
            at = offsets[_U(first + n)]
            size = offsets[_U(first + n + 1)] - at
            head, tail = _word(data, at, size), _word(data, at + 8, size - 8)
            mixed = head * _MIX
            mixed = (mixed ^ mixed >> _U(32) ^ tail) * _MIX
            for more in range(16, size, 8):
                mixed = (mixed ^ mixed >> _U(32) ^ _word(data, at + more, size - more)) * _MIX
            slot = (mixed ^ mixed >> _U(32)) * _MIX >> _U(31) & last_slot
            keys[n, 0], keys[n, 1], keys[n, 2] = head, tail & _LOW_BYTES[3] | _U(min(size, 255) << 24), slot
            prefetch(slots, slot)
        for n in range(batch):
            head, tail, slot, number = keys[n, 0], keys[n, 1], keys[n, 2], -1
            at = offsets[_U(first + n)]
            size = offsets[_U(first + n + 1)] - at
            while number < 0 and slots[slot + _U(1)] != 0:
                entry = slots[slot + _U(1)]
                if slots[slot] == head and entry & _LOW_BYTES[4] == tail:
                    number = int(np.int64(entry >> _NUMBER_BITS)) - 1
                    if size > _INLINE and not _same_ending(table, number, data, at, size):
                        number = -1
                slot = (slot + _U(2)) & last_slot
            if number < 0 and adding:
                begin = stored_offsets[count]
                if 4 * count >= len(slots) or count + 1 >= len(stored_offsets) or begin + size > len(stored):
                    return first + n, count
                for byte in range(size):
                    stored[begin + byte] = data[at + byte]
                number, count = count, count + 1
                stored_offsets[count] = begin + size
                slots[slot], slots[slot + _U(1)] = head, tail | _U(count) << _NUMBER_BITS
            numbers[_U(first + n)] = number
    return len(numbers), count
