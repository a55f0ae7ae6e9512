"""How a job tells its user what it is doing."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from corpusdb.store.summary import Summary

REDRAW_SECONDS = 0.3
_log = logging.getLogger("corpusdb")


class Reporter:
    """For library use: messages go to the `corpusdb` logger, and progress goes nowhere."""

    def say(self, message: str) -> None:
        _log.info(message)

    def warn(self, message: str) -> None:
        _log.warning(message)

    def job_started(self, summary: "Summary") -> None:
        """A job has begun, and will fill this summary in."""

    @contextmanager
    def stage(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """Show the progress of a stage. It yields a function to call with each further amount of finished work."""
        yield lambda done: None


class Notebook(Reporter):
    """In Jupyter, each stage is one line that is redrawn. That needs no widgets."""

    @contextmanager
    def stage(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        """A line with a bar, which is cleared at the end."""
        from IPython.display import HTML, display

        finished = 0.0
        drawn = time.monotonic()
        line = display(HTML(""), display_id=True)

        def advance(done: float) -> None:
            nonlocal finished, drawn
            finished += done
            if time.monotonic() - drawn > REDRAW_SECONDS:
                drawn = time.monotonic()
                line.update(HTML(f'{label} <progress value="{finished}" max="{max(total, 1)}"></progress>'))

        try:
            yield advance
        finally:
            line.update(HTML(""))


_chosen: ContextVar[Reporter | None] = ContextVar("reporter", default=None)


@contextmanager
def reporting_to(reporter: Reporter) -> Iterator[None]:
    """Give this reporter to the warehouses that are opened inside the block, as the command line does."""
    token = _chosen.set(reporter)
    try:
        yield
    finally:
        _chosen.reset(token)


def current_reporter() -> Reporter:
    if chosen := _chosen.get():
        return chosen
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return Notebook() if hasattr(shell, "kernel") else Reporter()
