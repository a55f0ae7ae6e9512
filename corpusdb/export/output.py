"""Where results go: stdout, a file or an object. A file or an object appears whole or not at all."""

import fcntl
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.export.compression import compressing
from corpusdb.inputs import exports, objects
from corpusdb.native.durable import replacing
from corpusdb.store import commits, migrations

_DESCRIPTORS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}
_MAX_PATH_BYTES = 1024  # on macOS


@contextmanager
def output(path: str | Path | None, warehouse: Path | None = None) -> Iterator[IO[bytes]]:
    """Open a path for writing; stdout if it is None. A pipe's reader may close it early, and that is no error.

    The `warehouse` is told of the file, so that it does not load it later.
    """
    name = str(path or "-")
    descriptor = _descriptor_of(name)
    if descriptor is not None:
        with _stream(descriptor) as sink:
            yield sink
        name = _path_of(descriptor)
    elif objects.is_url(name):
        with objects.writer(name) as upload, compressing(upload, name) as sink:
            yield sink
    else:
        name = str(Path(name).expanduser())
        with _file(Path(name)) as sink:
            yield sink
    if warehouse and _could_be_loaded(name, warehouse):
        exports.note(warehouse, name)


def is_stream(path: str | Path | None) -> bool:
    """Whether a path stands for stdout or another open descriptor, and so has no name to tell a format by."""
    return _descriptor_of(str(path or "-")) is not None


def _descriptor_of(name: str) -> int | None:
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", name)
    return int(numbered[1]) if numbered else _DESCRIPTORS.get(name)


def _path_of(descriptor: int) -> str:
    """The file that a descriptor is open on, as far as the system tells. For a pipe, it is the path of no file."""
    if hasattr(fcntl, "F_GETPATH"):  # macOS, where /dev/fd holds no links
        with suppress(OSError):
            padded = fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(_MAX_PATH_BYTES))
            path, _, _ = padded.partition(b"\0")
            return os.fsdecode(path)
    return os.path.realpath(f"/dev/fd/{descriptor}")


def _could_be_loaded(name: str, warehouse: Path) -> bool:
    if objects.is_url(name):
        return True
    return Path(name).is_file() and migrations.may_note_export(commits.read(warehouse), Path(name))


@contextmanager
def _stream(descriptor: int) -> Iterator[IO[bytes]]:
    """Write to an open descriptor. Opening its path again would erase a file that the shell is appending to."""
    if descriptor == 1 and sys.stdout is None:
        raise CorpusdbError("stdout is closed. Open it, or name a file with -o.")
    try:
        if descriptor == 1:
            yield sys.stdout.buffer
            sys.stdout.flush()
        else:
            with os.fdopen(descriptor, "wb", closefd=False) as sink:
                yield sink
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@contextmanager
def _file(target: Path) -> Iterator[IO[bytes]]:
    """Write a temporary file, which takes the target's place, owner and mode once it is whole."""
    if target.is_dir() or not target.parent.is_dir():
        raise UsageError(f"cannot write {target}: name a file in a folder that exists.")
    if target.exists() and not target.is_file():  # a device or a named pipe
        with suppress(BrokenPipeError), target.open("wb") as sink:
            yield sink
        return
    with replacing(target.resolve()) as temporary, temporary.open("wb") as file:
        if target.exists():
            with suppress(PermissionError):
                os.chown(temporary, target.stat().st_uid, target.stat().st_gid)
            shutil.copymode(target, temporary)
        with compressing(file, target.name) as sink:
            yield sink
