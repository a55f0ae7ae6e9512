"""The interface of an executor, and the default one: threads on this machine."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Protocol, TypeVar

T = TypeVar("T")
R = TypeVar("R")
Advance = Callable[[float], None]

_running = threading.local()


class Executor(Protocol):
    """Runs tasks that depend only on their arguments and on files, write only new files, and return a summary."""

    @property
    def workers(self) -> int: ...

    def map(self, function: Callable[[T], R], tasks: Sequence[T], sizes: Sequence[int], advance: Advance) -> list[R]:
        """The results in order. `advance` is told of finished work, in the unit of `sizes`."""

    def close(self) -> None: ...


class Cancelled(Exception):
    """The job that this task belongs to has stopped."""


def heartbeat(done: float = 0) -> None:
    """Called by a long task between shards: reports progress, and stops the task if its job has stopped."""
    if report := getattr(_running, "report", None):
        report(done)


@contextmanager
def reporting(report: Advance) -> Iterator[None]:
    """Run a task on this thread. `report` hears of each heartbeat, and may raise `Cancelled`."""
    _running.report = report
    try:
        report(0)
        yield
    finally:
        _running.report = None


class Threads:
    """Runs tasks on this machine.

    Arrow, Polars, DuckDB and the Numba kernels release the GIL, so threads fill the cores and share one model.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers

    def map(self, function: Callable[[T], R], tasks: Sequence[T], sizes: Sequence[int], advance: Advance) -> list[R]:
        """The results in order. The first error stops the other tasks at their next heartbeat, and is raised."""
        stopped = threading.Event()

        def run(task: T, size: float) -> R:
            def report(done: float) -> None:
                nonlocal size
                if stopped.is_set():
                    raise Cancelled
                step = min(done, size)
                advance(step)
                size -= step

            with reporting(report):
                result = function(task)
            advance(size)  # whatever the task did not report itself
            return result

        with ThreadPoolExecutor(self.workers) as pool:
            try:
                futures = [pool.submit(run, task, size) for task, size in zip(tasks, sizes, strict=True)]
                for future in as_completed(futures):
                    future.result()
            finally:
                stopped.set()
        return [future.result() for future in futures]

    def stream(self, function: Callable[[T], R], tasks: Iterable[T]) -> Iterator[R]:
        """The results in order, working only a few tasks ahead of whoever reads them."""
        with ThreadPoolExecutor(self.workers) as pool:
            ahead: deque[Future[R]] = deque()
            for task in tasks:
                ahead.append(pool.submit(function, task))
                if len(ahead) > self.workers:
                    yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()

    def close(self) -> None:
        pass
