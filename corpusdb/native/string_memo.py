"""Working something out once for each distinct string, for all the threads of a process."""

import threading
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array, append_rows, utf8_buffers
from corpusdb.native.string_table import StringTable

WorkOut = Callable[[Array], Sequence[Array]]  # from some strings' indices to their rows of each column
_LIKELY_DISTINCT = 1 << 18  # of a shard's millions of chunks


class StringMemo:
    """Numbers the strings that it is shown, and keeps a row for each in some columns.

    Looking up takes no lock, and nor does working out what is new, so threads wait only while one stores its results.
    Two that meet a string at the same time may both work it out, and the first result is kept.
    """

    def __init__(self, *columns: Array) -> None:
        """`columns` are empty arrays, which give the types and the shapes of the rows."""
        self.columns = columns  # each [number, …], with spare rows. Read them after `numbers`, which may replace them.
        self._table = StringTable()
        self._storing = threading.Lock()

    @property
    def nbytes(self) -> int:
        """The memory in use."""
        return self._table.nbytes + sum(column[: self._table.count].nbytes for column in self.columns)

    def strings(self, numbers: Array | pa.Array) -> pa.Array:
        return self._table.strings().take(numbers)

    def __len__(self) -> int:
        return self._table.count

    def numbers(self, strings: pa.Array, work_out: WorkOut = lambda _: ()) -> Array:
        """Each string's number, as int32. `work_out` is given one index for each distinct string that is new."""
        known_count = self._table.count
        numbers = self._table.find_bytes(*utf8_buffers(strings))
        missing = np.flatnonzero(numbers < 0)
        if not len(missing):
            return numbers
        unknown = strings.take(missing) if len(missing) < len(strings) else strings
        data, offsets = utf8_buffers(unknown)
        distinct = StringTable()
        distinct.reserve(min(len(unknown), _LIKELY_DISTINCT), size=0)
        index_in_distinct = distinct.add(data, offsets)
        examples = np.empty(distinct.count, np.int64)
        examples[index_in_distinct] = missing
        rows = work_out(examples)
        with self._storing:
            stored = self._store(distinct.strings(), rows, may_be_known=self._table.count > known_count)
        numbers[missing] = stored[index_in_distinct]
        return numbers

    def _store(self, strings: pa.Array, rows: Sequence[Array], may_be_known: bool) -> Array:
        """Add some distinct strings, and return their numbers. The rows go first, since others may be looking."""
        data, offsets = utf8_buffers(strings)
        if may_be_known:
            is_new = self._table.find_bytes(data, offsets) < 0
            rows = rows if is_new.all() else [column[is_new] for column in rows]
        pairs = zip(self.columns, rows, strict=True)
        self.columns = tuple(append_rows(column, self._table.count, new) for column, new in pairs)
        self._table.reserve(len(strings), size=len(data))
        return self._table.add(data, offsets)
