"""Working something out once for each distinct case, and giving equal results one number."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array

T = TypeVar("T", bound=Hashable)
_MAX_KEYS = 1 << 62


class Numbered(Generic[T]):
    """Numbers values in the order in which they come."""

    def __init__(self) -> None:
        self.values: list[T] = []
        self._numbers: dict[T, int] = {}

    def number(self, value: T) -> int:
        if value not in self._numbers:
            self._numbers[value] = len(self.values)
            self.values.append(value)
        return self._numbers[value]


class Memo(Numbered[T]):
    """Applies a function of some integers to whole columns of them. It is called once for each distinct row, ever."""

    def __init__(self, function: Callable[..., T]) -> None:
        super().__init__()
        self._function = function
        self._number_of_row: dict[tuple[int, ...], int] = {}
        self._numbering = threading.Lock()

    def numbers(self, *columns: Array) -> Array:
        """For each row of the columns, the index of the function's result in `values`."""
        keys = np.zeros(len(columns[0]), np.int64)
        key_count = 1
        for column in columns:
            value_count = int(column.max(initial=0)) + 1
            if key_count * value_count > _MAX_KEYS:
                keys = _codes_of(keys).astype(np.int64)
                key_count = len(keys)
            if value_count > 1:
                keys = keys * value_count + column
                key_count *= value_count
        codes = _codes_of(keys)
        examples = np.zeros(codes.max(initial=-1) + 1, np.int64)
        examples[codes] = np.arange(len(codes))
        rows = zip(*(column[examples].tolist() for column in columns), strict=True)
        with self._numbering:
            numbers = [self._number_of(row) for row in rows]
        return np.array(numbers, np.int32)[codes]

    def _number_of(self, row: tuple[int, ...]) -> int:
        if row not in self._number_of_row:
            self._number_of_row[row] = self.number(self._function(*row))
        return self._number_of_row[row]


def _codes_of(keys: Array) -> Array:
    """The distinct keys, numbered from 0."""
    return pa.array(keys).dictionary_encode().indices.to_numpy()
