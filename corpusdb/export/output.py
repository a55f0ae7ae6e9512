"""Where results go: stdout, a file or an object. A file or an object appears whole or not at all."""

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
from corpusdb.store import manifest
from corpusdb.store.files import replacing

_DESCRIPTORS = {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}


@contextmanager
def output(path: str | Path | None, warehouse: Path | None = None) -> Iterator[IO[bytes]]:
    """The `warehouse` is told of the file, so that it does not load it later. A pipe may be closed early, quietly."""
    name = str(path or "-")
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", name)
    descriptor = int(numbered[1]) if numbered else _DESCRIPTORS.get(name)
    if descriptor is not None:
        with _stream(descriptor) as sink:
            yield sink
        name = os.path.realpath(f"/proc/self/fd/{descriptor}")
    elif objects.is_url(name):
        with objects.writer(name) as upload, compressing(upload, name) as sink:
            yield sink
    else:
        with _file(Path(name).expanduser()) as sink:
            yield sink
    if warehouse and (objects.is_url(name) or (Path(name).is_file() and _may_be_loaded(name, warehouse))):
        exports.note(warehouse, name)


@contextmanager
def _stream(descriptor: int) -> Iterator[IO[bytes]]:
    """Through the descriptor itself: opening its path again would erase a file that the shell is appending to."""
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


def _may_be_loaded(path: str, warehouse: Path) -> bool:
    """Reading writes nothing to a warehouse of an older format, unless the file lands among its inputs."""
    state, folder = manifest.read(warehouse), Path(path).resolve().parent
    if state.format_version == manifest.FORMAT_VERSION:
        return True
    inputs = {Path(source.path).parent for corpus in state.corpora.values() for source in corpus.sources}
    return any(folder.is_relative_to(other) or folder == other.parent for other in inputs)
