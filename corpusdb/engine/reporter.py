"""How a job tells its user what it is doing."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

REDRAW_SECONDS = 0.3
_log = logging.getLogger("corpusdb")


class Reporter:
    """For library use: messages go to the `corpusdb` logger, and progress goes nowhere."""

    def say(self, message: str) -> None:
        _log.info(message)

    def warn(self, message: str) -> None:
        _log.warning(message)

    @contextmanager
    def stage(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        yield lambda done: None


class Notebook(Reporter):
    """In Jupyter, each stage is one line that is redrawn. That needs no widgets."""

    @contextmanager
    def stage(self, label: str, total: float) -> Iterator[Callable[[float], None]]:
        from IPython.display import HTML, display

        finished, drawn = 0.0, time.monotonic()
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


def reporter_for_library() -> Reporter:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return Notebook() if hasattr(shell, "kernel") else Reporter()
