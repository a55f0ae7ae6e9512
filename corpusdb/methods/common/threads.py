"""How a learner uses its workers. The work is divided without regard to their number, so no result depends on it."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from corpusdb.engine.executors import Threads

T = TypeVar("T")
R = TypeVar("R")


def in_threads(function: Callable[[T], R], items: Iterable[T], workers: int) -> Iterator[R]:
    """Like `map`, with several items at work at once. One worker is the calling thread itself."""
    if workers == 1:
        return map(function, items)
    return Threads(workers).stream(function, items)
