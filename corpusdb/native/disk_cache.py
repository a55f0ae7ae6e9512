"""The user's cache folder, for what is slow to make and the same every time: machine code, and decoded dictionaries.

A file's name holds a hash of all that it depends on, and it appears whole or not at all. So the folder can be shared
and can be deleted at any time. If it cannot be written, each process makes what it needs for itself.
"""

import hashlib
import mmap
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from corpusdb.native.durable import remove_unfinished, replacing

T = TypeVar("T")
Make = Callable[[], Sequence[Any]]  # returns the content, as some buffers
_DIGEST_LENGTH = 24
_UNTIL_FREE = -1  # as a timeout


def folder() -> Path:
    if chosen := os.environ.get("CORPUSDB_CACHE"):
        return Path(chosen)
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111  (Path's may raise)
    return Path(caches, "corpusdb")


def can_be_written() -> bool:
    with suppress(OSError):
        folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder().is_dir() and os.access(folder(), os.W_OK)


class Entry:
    """One file of the cache. `depends_on` is anything whose `repr` changes if the content would."""

    def __init__(self, kind: str, name: str, depends_on: object) -> None:
        digest = hashlib.sha256(repr(depends_on).encode()).hexdigest()[:_DIGEST_LENGTH]
        self.path = folder() / kind / f"{name}-{digest}"

    def exists(self) -> bool:
        return os.access(self.path, os.R_OK)

    def read(self, make: Make, parse: Callable[[Any], T]) -> T:
        """Map the file, and parse it. It is made first if it is missing, or if `parse` raises a `ValueError`."""
        with suppress(OSError, ValueError):
            return parse(self._mapped())
        with suppress(OSError, ValueError):
            self._make(make, timeout=_UNTIL_FREE, is_sound=lambda: self._can_be_parsed(parse))
            return parse(self._mapped())
        return parse(bytearray().join(make()))

    def make_if_unclaimed(self, make: Make) -> None:
        """Make the file, unless it exists or another process is making it."""
        if not self.exists():
            with suppress(OSError):  # a timeout is one
                self._make(make, timeout=0, is_sound=self.exists)

    def _make(self, make: Make, timeout: float, is_sound: Callable[[], bool]) -> None:
        import filelock

        if not can_be_written():
            raise PermissionError(folder())
        self.path.parent.mkdir(exist_ok=True)
        with filelock.FileLock(f"{self.path}.lock", timeout=timeout).acquire(poll_interval=0.01):
            if is_sound():  # made while this process waited
                return
            remove_unfinished(self.path)
            buffers = make()
            with replacing(self.path) as temporary, temporary.open("wb") as file:
                file.writelines(buffers)

    def _can_be_parsed(self, parse: Callable[[Any], object]) -> bool:
        try:
            parse(self._mapped())
        except (OSError, ValueError):
            return False
        return True

    def _mapped(self) -> mmap.mmap:
        with self.path.open("rb") as file:
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)  # writable, like any array a kernel gets
