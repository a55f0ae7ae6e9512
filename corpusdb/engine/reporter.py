"""How a job tells its user what it is doing."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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
