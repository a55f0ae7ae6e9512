"""Running a task on many shards a few at a time, so that memory stays flat and a first page can stop early."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import polars as pl

from corpusdb.engine.executors import Executor, Threads

T = TypeVar("T")
R = TypeVar("R")
FOLDED_ROWS = 3_000_000
TASKS_PER_WORKER = 4


def results(executor: Executor, function: Callable[[T], R], tasks: list[T]) -> Iterator[R]:
    """In order."""
    if isinstance(executor, Threads):
        yield from map(function, tasks[:1])
        yield from executor.stream(function, tasks[1:])
        return
    size = TASKS_PER_WORKER * executor.workers
    for first in range(0, len(tasks), size):
        some = tasks[first : first + size]
        yield from executor.map(function, some, [1] * len(some), lambda _: None)


def added_up(frames: Iterable[pl.DataFrame], key: str, *totals: str) -> pl.DataFrame:
    """One row per value of `key`, with the sums of the other columns."""
    held, rows = [pl.DataFrame(schema={key: pl.String} | dict.fromkeys(totals, pl.Int64))], 0
    for frame in frames:
        held.append(frame)
        if (rows := rows + len(frame)) > FOLDED_ROWS + len(held[0]):
            held, rows = [_summed(held, key)], 0
    return _summed(held, key)


def _summed(frames: list[pl.DataFrame], key: str) -> pl.DataFrame:
    return pl.concat(frames, how="diagonal_relaxed").group_by(key).sum()
