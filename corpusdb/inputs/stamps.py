"""Telling whether a file has changed, without reading it."""

import os
from typing import NamedTuple

CHANGED_WHILE_READ = "changed while it was being read. Rerun when its writer has finished."


class Stamp(NamedTuple):
    """What the file system or the object store says of a file. While it stays the same, so do the file's bytes."""

    size: int
    version: int = 0  # a file's mtime in nanoseconds, or a hash of an object's ETag
    ctime: int = 0  # in nanoseconds; only a file on disk has one


def stamp_of(path: str) -> Stamp:
    """The stamp of a file on disk. Raises OSError if it cannot be seen."""
    status = os.stat(path)  # noqa: PTH116 (pathlib is slow over a hundred thousand files)
    return Stamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns)
