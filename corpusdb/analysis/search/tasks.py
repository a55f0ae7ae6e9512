"""Running a task on many shards a few at a time, so that memory stays flat and a first page can stop early."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from corpusdb.engine.executors import Executor, Threads

T = TypeVar("T")
R = TypeVar("R")
_TASKS_PER_WORKER = 4


def stream_results(executor: Executor, function: Callable[[T], R], tasks: list[T]) -> Iterator[R]:
    """The function's result for each task, in order. Little work is done ahead of whoever reads them."""
    if isinstance(executor, Threads):
        yield from map(function, tasks[:1])  # alone, since the first often fills a page
        yield from executor.stream(function, tasks[1:])
        return
    batch_size = _TASKS_PER_WORKER * executor.workers
    for first in range(0, len(tasks), batch_size):
        batch = tasks[first : first + batch_size]
        sizes = [1] * len(batch)
        yield from executor.map(function, batch, sizes, _ignore_progress)


def _ignore_progress(_: float) -> None:
    pass
