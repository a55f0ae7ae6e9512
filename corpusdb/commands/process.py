"""Settings of the whole process, which a command may choose and a library may not."""

import ctypes
import gc
import os
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for them


def tune(workers: int | None, is_frugal: bool) -> None:
    """Call it before the libraries are imported, since they read their settings once."""
    if workers and workers > 0:
        os.environ.setdefault("POLARS_MAX_THREADS", str(workers))
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    if is_frugal:
        return
    # Each shard frees what the next one asks for. Pages that go back to the system in between must be cleared again.
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "10000")  # Arrow's allocator; in milliseconds
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_MMAP_THRESHOLD, 32 << 20)
        mallopt(_TRIM_THRESHOLD, 256 << 20)


stopped_by = 0  # the signal that is ending the process


def reserve_descriptors() -> None:
    """A standard descriptor that was closed would go to the next file opened, and messages into that file."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    if sys.stderr is None:
        sys.stderr = os.fdopen(2, "w", closefd=False)
    if sys.stdin is None:
        sys.stdin = os.fdopen(0, closefd=False)
