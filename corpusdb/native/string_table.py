"""A hash table that numbers distinct strings and lasts from call to call, which those of Arrow and Polars do not.

It uses open addressing with linear probing. A slot is two 64-bit words, and holds enough of a string that most
look-ups read nothing else:

    head:  bytes 0 to 7 of the string
    tail:  bytes 8 to 10 | its length, up to 255 | its number plus 1      (from the low end; 0 in a free slot)
           24 bits         8 bits                  32 bits

The kernels are checked against a `dict` in tests/native/test_string_table.py.
"""

from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array, pooled_empty, read_only, strings_in, utf8_buffers, with_capacity
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import eight_bytes, prefetch

_U = np.uint64  # an unsigned index spares Numba's test for a negative one
_LOW_BYTES = np.array([(1 << 8 * n) - 1 for n in range(9)], _U)  # [n] is the mask of a word's n lowest bytes
_HASH_MULTIPLIER = _U(0x9E3779B97F4A7C15)

_SLOT_WORDS = 2
_BYTES_IN_TAIL = 3
_BYTES_IN_SLOT = 8 + _BYTES_IN_TAIL
_MAX_LENGTH_IN_SLOT = 255
_LENGTH_SHIFT = 24
_NUMBER_SHIFT = _U(32)
_WITHOUT_NUMBER = _U(0xFFFFFFFF)

_INITIAL_SLOTS = 1 << 10
_LARGE_BYTES = 16 << 20  # slots that take so much grow in smaller steps
_MIN_WORDS_PER_STRING = 2 * _SLOT_WORDS  # at least half of the slots stay free
_BATCH = 64  # strings whose slots are fetched from memory together
_HEAD, _TAIL, _SLOT = range(3)  # the columns of a batch's keys
_MAX_CHARACTER_BYTES = 4
_NOT_FOUND = -1


class _Table(NamedTuple):
    """The slots, and the whole strings in Arrow's layout. Each array has room to spare."""

    slots: Array  # uint64 [slot × 2]; the number of slots is a power of two
    offsets: Array  # int64 [string + 1]
    data: Array  # uint8, UTF-8


class _Strings(NamedTuple):
    """Strings to look up."""

    data: Array  # uint8, UTF-8
    offsets: Array  # int64 [string + 1]


class _Answers(NamedTuple):
    """What a look-up writes to."""

    numbers: Array  # int32 [string]
    keys: Array  # uint64 [row of a batch, column]


class StringTable:
    """Gives strings the numbers 0, 1, 2, … in the order in which they are first added.

    Only one thread at a time may `add`. Others may read meanwhile, and see the strings of the calls that have ended:
    they read `count` first and the arrays after it, and `add` sets them in the other order.
    """

    def __init__(self, strings: pl.Series | None = None) -> None:
        self.count = 0
        self._table = _Table(np.zeros(_SLOT_WORDS * _INITIAL_SLOTS, _U), np.zeros(1, np.int64), np.zeros(0, np.uint8))
        if strings is not None:
            data, offsets = utf8_buffers(strings.to_arrow())
            self.reserve(len(strings), size=len(data))
            self.add(data, offsets)

    @classmethod
    def from_arrays(cls, slots: Array, offsets: Array, data: Array) -> "StringTable":
        """The reverse of `to_arrays`, under the same `layout()`. Nothing is copied."""
        table = cls()
        table._table = _Table(slots, offsets, data)
        table.count = len(offsets) - 1
        return table

    def to_arrays(self) -> list[Array]:
        slots, offsets, data = self._table
        return [slots, offsets[: self.count + 1], data[: offsets[self.count]]]

    @staticmethod
    def layout() -> bytes:
        """Changes whenever the slots might be read in another way."""
        return _look_up.digest

    @property
    def nbytes(self) -> int:
        """The memory in use."""
        count = self.count
        slots, offsets, _ = self._table
        return slots.nbytes + offsets.itemsize * count + int(offsets[count])

    def strings(self) -> pa.Array:
        """All the strings, in the order of their numbers. They are not copied."""
        count = self.count
        _, offsets, data = self._table
        return strings_in(data, offsets[: count + 1])

    def add(self, data: Array, offsets: Array) -> Array:
        """Add the strings that are new, and return the number of each. They come as `utf8_buffers` gives them."""
        strings = _for_kernel(data, offsets)
        answers = _room_for(strings)
        done = 0
        while True:
            done, self.count = _look_up(self._table, self.count, strings, answers, done=done, adding=True)
            if done == len(answers.numbers):
                return answers.numbers
            self.reserve(1, size=int(offsets[done + 1] - offsets[done]))

    def find(self, strings: pl.Series, missing: int = -1) -> Array:
        """The number of each string; `missing` for one that is not in the table, or is null."""
        numbers = self.find_bytes(*utf8_buffers(strings.to_arrow()))
        if strings.has_nulls():
            numbers[strings.is_null().to_numpy()] = _NOT_FOUND
        if missing != _NOT_FOUND:
            numbers[numbers == _NOT_FOUND] = missing
        return numbers

    def find_affixes(self, words: tuple[Array, Array], size: int) -> Array:
        """The number of each word's suffix of `size` characters, or of its prefix if `size` is negative.

        It is -1 if the affix is not in the table, or the word is too short. `words` is what `utf8_buffers` gives.
        """
        strings = _for_kernel(*words)
        data = np.empty(_MAX_CHARACTER_BYTES * abs(size) * len(strings.offsets), np.uint8)
        offsets = np.zeros(len(strings.offsets), np.int64)
        _copy_affixes(strings, size, _Strings(data, offsets))
        numbers = self.find_bytes(data, offsets)
        numbers[np.diff(offsets) == 0] = _NOT_FOUND
        return numbers

    def find_bytes(self, data: Array, offsets: Array) -> Array:
        """The number of each string, or -1. They come as `utf8_buffers` gives them."""
        strings = _for_kernel(data, offsets)
        answers = _room_for(strings)
        count = self.count
        _look_up(self._table, count, strings, answers, done=0, adding=False)
        return answers.numbers

    def reserve(self, count: int, size: int) -> None:
        """Make room for so many more strings, of `size` bytes together. A table that must grow gets many more."""
        slots, offsets, data = self._table
        used_bytes = int(offsets[self.count])
        table = _Table(slots, with_capacity(offsets, self.count + count + 1), with_capacity(data, used_bytes + size))
        needed_words = _MIN_WORDS_PER_STRING * (self.count + count)
        if needed_words > len(slots):
            factor = 4 if slots.nbytes < _LARGE_BYTES else 2
            words = max(factor * len(slots), 1 << (needed_words - 1).bit_length())
            # Adding the same strings in the same order to new slots gives them the same numbers.
            table = table._replace(slots=np.zeros(words, _U))
            known = _for_kernel(data[:used_bytes], offsets[: self.count + 1])
            _look_up(table, 0, known, _room_for(known), done=0, adding=True)
        self._table = table


def _for_kernel(data: Array, offsets: Array) -> _Strings:
    return _Strings(read_only(data, np.uint8), read_only(offsets, np.int64))


def _room_for(strings: _Strings) -> _Answers:
    return _Answers(numbers=pooled_empty(len(strings.offsets) - 1, np.int32), keys=np.empty((_BATCH, 3), _U))


@kernel()
def _look_up(
    table: _Table, count: int, strings: _Strings, answers: _Answers, done: int, adding: bool
) -> tuple[int, int]:
    """Fill in the strings' numbers from `done` on, in a table that holds `count` strings.

    It stops early at a new string for which there is no room. Returns how far it came, and the new count.
    The probe and the insertion are written out here, since a call for each string would slow it down.
    """
    slots, stored_offsets, stored_data = table
    data, offsets = strings
    slot_mask = _U(len(slots) - _SLOT_WORDS)
    numbers, keys = answers
    for first in range(done, len(numbers), _BATCH):
        batch_size = min(_BATCH, len(numbers) - first)
        _hash_batch(slots, strings, first, keys[:batch_size])
        for row in range(batch_size):
            head = keys[row, _HEAD]
            tail = keys[row, _TAIL]
            slot = keys[row, _SLOT]
            start = offsets[_U(first + row)]
            size = offsets[_U(first + row + 1)] - start

            # Probe, up to the string's own slot or a free one.
            number = _NOT_FOUND
            while number < 0 and slots[slot + _U(1)] != 0:
                stored_tail = slots[slot + _U(1)]
                if slots[slot] == head and stored_tail & _WITHOUT_NUMBER == tail:
                    number = int(np.int64(stored_tail >> _NUMBER_SHIFT)) - 1
                    is_being_added = number >= count  # by another thread
                    is_long = size > _BYTES_IN_SLOT
                    if is_being_added or (is_long and not _has_same_ending(table, number, data, start, size)):
                        number = _NOT_FOUND
                slot = (slot + _U(_SLOT_WORDS)) & slot_mask

            # Insert a new string in that free slot.
            if number < 0 and adding:
                used_bytes = stored_offsets[count]
                lacks_slots = _MIN_WORDS_PER_STRING * count >= len(slots)
                if lacks_slots or count + 1 >= len(stored_offsets) or used_bytes + size > len(stored_data):
                    return first + row, count
                for byte in range(size):
                    stored_data[used_bytes + byte] = data[start + byte]
                number = count
                count += 1
                stored_offsets[count] = used_bytes + size
                slots[slot] = head
                slots[slot + _U(1)] = tail | _U(number + 1) << _NUMBER_SHIFT
            numbers[_U(first + row)] = number
    return len(numbers), count


@kernel()
def _hash_batch(slots: Array, strings: _Strings, first: int, keys: Array) -> None:
    """Fill `keys` (uint64 [row, column]) for the strings from `first` on, and start to fetch their slots."""
    data, offsets = strings
    slot_mask = _U(len(slots) - _SLOT_WORDS)
    for row in range(len(keys)):
        start = offsets[_U(first + row)]
        size = offsets[_U(first + row + 1)] - start
        head = _word_at(data, start, size)
        second = _word_at(data, start + 8, size - 8)
        hashed = _mix(head * _HASH_MULTIPLIER, second)
        for done in range(16, size, 8):
            hashed = _mix(hashed, _word_at(data, start + done, size - done))
        slot = (_mix(hashed, _U(0)) >> _U(31)) & slot_mask  # the high bits are the best mixed
        length = _U(min(size, _MAX_LENGTH_IN_SLOT) << _LENGTH_SHIFT)
        keys[row, _HEAD] = head
        keys[row, _TAIL] = (second & _LOW_BYTES[_BYTES_IN_TAIL]) | length
        keys[row, _SLOT] = slot
        prefetch(slots, slot)


@kernel(is_inlined=True)
def _mix(hashed: np.uint64, word: np.uint64) -> np.uint64:
    """Add eight more bytes to a hash."""
    return (hashed ^ (hashed >> _U(32)) ^ word) * _HASH_MULTIPLIER


@kernel(is_inlined=True)
def _word_at(data: Array, start: int, size: int) -> np.uint64:
    """The `size` bytes from `start` on, but at most eight, as a little-endian number."""
    size = max(0, min(size, 8))
    if start + 8 <= len(data):
        return eight_bytes(data, start) & _LOW_BYTES[_U(size)]
    word = _U(0)
    for byte in range(size):
        word |= _U(data[start + byte]) << _U(8 * byte)
    return word


@kernel()
def _has_same_ending(table: _Table, number: int, data: Array, start: int, size: int) -> bool:
    """Whether a stored string that starts like the one in `data` also ends like it."""
    stored_start = table.offsets[number]
    if table.offsets[number + 1] - stored_start != size:
        return False
    differences = _U(0)
    for done in range(8, size, 8):
        stored = _word_at(table.data, stored_start + done, size - done)
        differences |= stored ^ _word_at(data, start + done, size - done)
    return not differences


@kernel()
def _copy_affixes(words: _Strings, size: int, affixes: _Strings) -> None:
    """Fill in the affixes that `find_affixes` looks up; empty where a word is too short."""
    data, offsets = words
    affix_data, affix_offsets = affixes
    for row in range(len(offsets) - 1):
        start = offsets[row]
        end = offsets[row + 1]
        characters = 0
        if size > 0:  # move the start back from the end
            word_start = start
            start = end
            while characters < size and start > word_start:
                start -= 1
                characters += starts_character(data[_U(start)])
        else:  # move the end on from the start
            word_end = end
            end = start
            while characters < -size and end < word_end:
                end += 1
                characters += end == word_end or starts_character(data[_U(end)])
        length = end - start if characters == abs(size) else 0
        for byte in range(length):
            affix_data[_U(affix_offsets[row] + byte)] = data[_U(start + byte)]
        affix_offsets[row + 1] = affix_offsets[row] + length


@kernel(is_inlined=True)
def starts_character(byte: int) -> bool:
    """Whether a byte of UTF-8 is the first of its character. The others have the form 10xxxxxx."""
    return byte & 0xC0 != 0x80
