"""Caches that a process keeps from shard to shard, for all its threads, and the limit on their size.

A cache changes no result, only the time taken. One that has outgrown the limit is dropped, and its successor soon
holds the common words again.
"""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Generic, Protocol, TypeVar

DEFAULT_BYTES = 180_000_000  # for a moment a cache takes twice that: while it grows, and beside its successor
_max_bytes = ContextVar("max_bytes", default=DEFAULT_BYTES)  # what one cache may hold after a shard


class Cache(Protocol):
    """Anything that can tell its size."""

    @property
    def nbytes(self) -> int: ...


C = TypeVar("C", bound=Cache)
T = TypeVar("T")
R = TypeVar("R")
_places: "weakref.WeakSet[WorkerCache]" = weakref.WeakSet()


class WorkerCache(Generic[C]):
    """The place of one cache, which several threads may use at once."""

    def __init__(self) -> None:
        self.current: C | None = None
        self._making = threading.Lock()
        _places.add(self)

    @contextmanager
    def borrowed(self, new: Callable[[], C]) -> Iterator[C]:
        """Lend the cache. `new` makes one if there is none."""
        with self._making:
            cache = self.current
            if cache is None:
                cache = self.current = new()
        is_kept = False  # after an error it may be half updated
        try:
            yield cache
            is_kept = cache.nbytes <= _max_bytes.get()
        finally:
            if not is_kept and self.current is cache:
                self.current = None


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
    """Free every cache of this process, once the threads that use it are done."""
    for place in list(_places):
        place.current = None
