"""Progress and messages on stderr: bars on a terminal, plain log lines elsewhere."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from corpusdb.commands.printing import say
from corpusdb.engine.reporter import Reporter
from corpusdb.store.summary import Summary

if TYPE_CHECKING:
    from rich.progress import Progress

LOG_EVERY_SECONDS = 10


class Console(Reporter):
    def __init__(self) -> None:
        self.summary: Summary | None = None  # of the latest job, so that it can be printed whatever ends that job
        self._progress: Progress | None = None  # the bars, while there are any

    def job_started(self, summary: Summary) -> None:
        self.summary = summary

    def say(self, message: str) -> None:
        stamp = "" if sys.stderr.isatty() else time.strftime("%Y-%m-%d %H:%M:%S ")
        say(stamp + message)

    def warn(self, message: str) -> None:
        self.say(f"note: {message}")

    @contextmanager
    def stage(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        display = self._bar if sys.stderr.isatty() else self._log
        with display(label, max(total, 1)) as advance:
            yield advance

    @contextmanager
    def _bar(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """A bar that is cleared at the end. A stage within another has its bar under that one's."""
        with ExitStack() as stack:
            if not self._progress:
                self._progress = stack.enter_context(_new_progress())
                stack.callback(setattr, self, "_progress", None)
            progress = self._progress
            task = progress.add_task(label, total=total)
            stack.callback(progress.remove_task, task)
            yield lambda done: progress.advance(task, done)

    @contextmanager
    def _log(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """A line every `LOG_EVERY_SECONDS`, and one at the end."""
        started = time.monotonic()
        logged = started
        finished = 0.0
        lock = threading.Lock()

        def advance(done: float) -> None:
            nonlocal finished, logged
            with lock:
                finished += done
                if time.monotonic() - logged >= LOG_EVERY_SECONDS:
                    logged = time.monotonic()
                    self.say(f"{label}: {finished / total:.0%}")

        yield advance
        self.say(f"{label}: done in {time.monotonic() - started:.1f} s")


def _new_progress() -> "Progress":
    import rich.console
    from rich.progress import Progress, TimeElapsedColumn

    console = rich.console.Console(stderr=True)
    columns = (*Progress.get_default_columns(), TimeElapsedColumn())
    return Progress(*columns, console=console, transient=True, redirect_stdout=False)
