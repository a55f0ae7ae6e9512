"""A model's tables, each made when it is first asked for. Tagging needs only some of them."""

from collections import UserDict
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class _Unmade(NamedTuple):
    make: Callable[[], Any]


class LazyTables(UserDict[str, T]):
    def add_makers(self, makers: Mapping[str, Callable[[], T]]) -> "LazyTables[T]":
        """Add a function for each of some tables, and return all the tables."""
        unmade: dict[str, Any] = {name: _Unmade(cache(make)) for name, make in makers.items()}
        self.data |= unmade
        return self

    def __getitem__(self, name: str) -> T:
        table = self.data[name]
        return table.make() if isinstance(table, _Unmade) else table

    def __reduce__(self) -> tuple[type, tuple[dict[str, T]]]:
        return dict, (dict(self.items()),)
