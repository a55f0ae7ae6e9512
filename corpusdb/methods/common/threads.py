"""How a learner uses its workers. The work is divided without regard to their number, so no result depends on it."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from corpusdb.engine.executors import Threads

T = TypeVar("T")
R = TypeVar("R")


def in_threads(function: Callable[[T], R], items: Iterable[T], workers: int) -> Iterator[R]:
    """Like `map`, with several items at work at once. One worker is the calling thread itself."""
    if workers == 1:
        return map(function, items)
    return Threads(workers).stream(function, items)


def one_ahead(function: Callable[[T], R], items: Iterable[T], workers: int) -> Iterator[R]:
    """Like `map`, and in the same order. A second worker takes the next item while the caller uses a result."""
    if workers == 1:
        return map(function, items)
    return Threads(1).stream(function, items)


def side_by_side(first: Callable[[], T], second: Callable[[], R], workers: int) -> tuple[T, R]:
    """The results of two steps that change nothing of each other's. The first runs on the calling thread."""
    if workers == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()
