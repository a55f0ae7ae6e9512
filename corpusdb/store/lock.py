"""One writer at a time, by a file lock that dies with its process."""

import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import filelock

from corpusdb.errors import BusyError
from corpusdb.store.layout import HOLDER, LOCK


def _lock(root: Path) -> filelock.BaseFileLock:
    return filelock.FileLock(root / LOCK)


def _holder(root: Path) -> str:
    with suppress(OSError):
        return (root / HOLDER).read_text(encoding="utf-8") or "another process"
    return "another process"


def current_writer(root: Path) -> str | None:
    """Who holds the warehouse now, if anyone."""
    if not (root / HOLDER).exists():
        return None
    try:
        with _lock(root).acquire(blocking=False):
            return None
    except (filelock.Timeout, OSError):  # a reader with no write permission cannot test the lock
        return _holder(root)


@contextmanager
def writer(root: Path, command: str, *, wait: bool, say: Callable[[str], None]) -> Iterator[None]:
    """Hold the warehouse for a command, and leave a note of who holds it. With `wait`, wait for another writer."""
    lock = _lock(root)
    try:
        lock.acquire(timeout=0.2)  # long enough to outlast a reader's look at the lock
    except filelock.Timeout:
        if not wait:
            raise BusyError(f"{root} is held by {_holder(root)}. Try again later, or pass --wait.") from None
        say(f"waiting for {_holder(root)}")
        lock.acquire()
    try:
        since = datetime.now(UTC).isoformat(timespec="seconds")
        with suppress(OSError):  # on a full disk, `gc` must still be able to start
            holder = f"`corpusdb {command}` (pid {os.getpid()} on {socket.gethostname()}, since {since})"
            (root / HOLDER).write_text(holder, encoding="utf-8")
        yield
    finally:
        (root / HOLDER).unlink(missing_ok=True)
        lock.release()
