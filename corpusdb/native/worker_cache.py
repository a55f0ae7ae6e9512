"""Caches that a worker keeps from shard to shard, and the limit on their size.

A cache changes no result, only the time taken. One that has outgrown the limit is dropped, and its successor soon
holds the common words again.
"""

import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Generic, Protocol, TypeVar

DEFAULT_BYTES = 160_000_000
_max_bytes = ContextVar("max_bytes", default=DEFAULT_BYTES)  # what one cache may hold after a shard


class Cache(Protocol):
    """Anything that can tell its size."""

    @property
    def nbytes(self) -> int: ...


C = TypeVar("C", bound=Cache)
T = TypeVar("T")
R = TypeVar("R")
_pools: "weakref.WeakSet[WorkerCache]" = weakref.WeakSet()


class WorkerCache(Generic[C]):
    """A pool of caches of one kind. Each thread at work borrows its own, so that none needs a lock."""

    def __init__(self) -> None:
        self.idle: list[C] = []
        _pools.add(self)

    @contextmanager
    def borrowed(self, new: Callable[[], C]) -> Iterator[C]:
        """Lend an idle cache, or else one that `new` makes."""
        try:
            cache = self.idle.pop()
        except IndexError:
            cache = new()
        yield cache  # after an error it may be half updated, and is not kept
        if cache.nbytes <= _max_bytes.get():
            self.idle.append(cache)


def run_with_limit(bound: int, function: Callable[[T], R], task: T) -> R:
    """Run a task with each cache limited to `bound` bytes, on whichever thread or machine the task has reached."""
    with _limited_to(bound):
        return function(task)


def shared_among(count: int) -> AbstractContextManager[None]:
    """Within this block, so many caches of one kind are to hold what one may hold otherwise."""
    return _limited_to(_max_bytes.get() // count)


@contextmanager
def _limited_to(bound: int) -> Iterator[None]:
    previous = _max_bytes.set(bound)
    try:
        yield
    finally:
        _max_bytes.reset(previous)


def clear_all() -> None:
    """Free every idle cache of this process."""
    for pool in list(_pools):
        pool.idle.clear()
