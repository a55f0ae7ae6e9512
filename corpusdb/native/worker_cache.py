"""What workers remember from shard to shard, and the bound on it. Remembering changes no result, only the time."""

import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, Protocol, TypeVar

DEFAULT_BYTES = 160_000_000
# What one memory may hold after a shard. Beyond it the worker starts afresh, and soon has the common words again.
_bound = ContextVar("bound", default=DEFAULT_BYTES)


class Memory(Protocol):
    @property
    def nbytes(self) -> int: ...


M = TypeVar("M", bound=Memory)
T = TypeVar("T")
R = TypeVar("R")
_all: "weakref.WeakSet[WorkerCache]" = weakref.WeakSet()


class WorkerCache(Generic[M]):
    """One for each thread that is at work, so that none needs a lock."""

    def __init__(self) -> None:
        self.idle: list[M] = []
        _all.add(self)

    @contextmanager
    def borrowed(self, new: Callable[[], M]) -> Iterator[M]:
        try:
            memory = self.idle.pop()
        except IndexError:
            memory = new()
        yield memory  # after an error it may be half updated, and is not kept
        if memory.nbytes <= _bound.get():
            self.idle.append(memory)


def within(bound: int, function: Callable[[T], R], task: T) -> R:
    """Run a task under a bound, on whichever thread or machine it has reached."""
    before = _bound.set(bound)
    try:
        return function(task)
    finally:
        _bound.reset(before)


def clear_all() -> None:
    for memories in list(_all):
        memories.idle.clear()
