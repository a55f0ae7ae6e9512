"""Telling the user how long the encoder will take, from its speed on this machine and this text."""

from collections.abc import Callable
from time import monotonic

SECONDS_BEFORE_ESTIMATE = 5


class Progress:
    def __init__(self, tokens: int, device: str, *, move_bar: Callable[[float], None], say: Callable[[str], None]):
        self._tokens = tokens
        self._processor = "CPU" if device == "cpu" else "GPU"
        self._move_bar = move_bar
        self._say = say
        self._started = monotonic()
        self._done = 0.0
        self._has_estimated = False

    def advance(self, tokens: float) -> None:
        """Move the bar on, and once say how long all will take."""
        self._move_bar(tokens)
        self._done += tokens
        seconds = monotonic() - self._started
        if seconds < SECONDS_BEFORE_ESTIMATE or self._has_estimated:
            return
        self._has_estimated = True
        minutes = round(seconds * self._tokens / self._done / 60)
        duration = {0: "under a minute", 1: "about a minute"}.get(minutes, f"about {minutes} minutes")
        self._say(f"the encoder reads {self._tokens:,} tokens on the {self._processor}, which will take {duration}")
