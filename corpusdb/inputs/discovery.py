"""From the INPUT arguments to a list of files, each under one name however its path was spelled."""

import glob
import hashlib
import os
import sys
import uuid
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from corpusdb.errors import InputError, UsageError
from corpusdb.inputs.streams import READ_BYTES, Input

STDIN = "stdin:"  # piped input is stored as stdin:<checksum>, so the same data is loaded once
_CLUTTER = frozenset({"_SUCCESS", "_metadata", "_common_metadata", "__MACOSX", "Thumbs.db", "desktop.ini"})
Stamp = tuple[int, int, int]


@dataclass(frozen=True)
class Found:
    file: Input
    path: str  # as the corpus records it
    stamp: Stamp

    @property
    def key(self) -> str:
        return f"{self.path}/{self.file.member}" if self.file.member else self.path


def stamp_of(path: str) -> Stamp:
    status = os.stat(path)  # noqa: PTH116 (pathlib is slow over a hundred thousand files)
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def check_unchanged(found: Found) -> None:
    try:
        unchanged = found.path.startswith(STDIN) or stamp_of(found.file.path) == found.stamp
    except OSError:
        unchanged = False
    if not unchanged:
        raise InputError(found.file.name, None, "changed while it was being read. Rerun when its writer has finished.")


def expand(inputs: Sequence[str | Path], allow_none: bool = False) -> list[str]:
    """Resolve globs, and refuse what is not there. This comes first, so that a typing mistake creates nothing."""
    expanded = []
    for given in map(str, inputs):
        if given == "-" or Path(given).exists():
            expanded.append(given)
        elif glob.has_magic(given):
            matches = sorted(glob.glob(str(Path(given).expanduser()), recursive=True))  # noqa: PTH207
            if not matches and not allow_none:
                raise UsageError(f"{given}: no file matches. Check the pattern.")
            expanded += matches
        else:
            raise UsageError(f"{given}: no such file or folder. Check the path.")
    return expanded


def discover(inputs: Sequence[str], warehouse: Path, scratch: Path) -> list[Found]:
    """Every file under the inputs, in their order; within a folder, by name."""
    found: dict[str, Found] = {}
    for given in inputs:
        if given == "-":
            files = [_spool(sys.stdin.buffer, scratch)]
        elif Path(given).is_dir():
            files = [_file(path, name) for path, name in _walk(os.path.realpath(given), given, {str(warehouse)})]
        elif Path(given).is_file():
            files = [_file(os.path.realpath(given), given)]
        else:
            with Path(given).open("rb") as pipe:
                files = [_spool(pipe, scratch)]
        for file in files:
            for member in _members(file):
                found.setdefault(member.key, member)
    return list(found.values())


def _file(path: str, name: str) -> Found:
    if not path.isascii() and path != path.encode(errors="replace").decode():
        raise InputError(name.encode(errors="replace").decode(), None, "its name is not UTF-8. Rename the file.")
    try:
        return Found(Input(path, name), path, stamp_of(path))
    except OSError as error:
        raise InputError(name, None, f"cannot be opened: {error.strerror}. Mend or remove it.") from None


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name in _CLUTTER


def _walk(folder: str, shown: str, visited: set[str]) -> Iterator[tuple[str, str]]:
    if folder in visited:
        return
    visited.add(folder)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise InputError(shown, None, f"cannot be listed: {error.strerror}.") from None
    for entry in entries:
        if not _is_clutter(entry.name):
            path = os.path.realpath(entry.path) if entry.is_symlink() else entry.path
            name = f"{shown.rstrip('/')}/{entry.name}"
            if entry.is_dir():
                yield from _walk(path, name, visited)
            elif entry.is_file() or entry.is_symlink():
                yield path, name


def _members(found: Found) -> list[Found]:
    """The files inside a zip archive, or else the file itself."""
    file = found.file
    if not file.path.lower().endswith(".zip"):
        return [found]
    try:
        with zipfile.ZipFile(file.path) as archive:
            names = sorted(info.filename for info in archive.infolist() if not info.is_dir())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return [found]  # the survey names the fault
    names = [name for name in names if not any(_is_clutter(part) for part in name.removeprefix("./").split("/"))]
    return [Found(Input(file.path, f"{file.name}/{name}", name), found.path, found.stamp) for name in names]


def _spool(pipe: IO[bytes], scratch: Path) -> Found:
    """Copy a pipe to disk: it is read more than once, and perhaps by other machines."""
    digest, copy = hashlib.sha256(), scratch / uuid.uuid4().hex
    with copy.open("wb") as sink:
        while piece := pipe.read(READ_BYTES):
            digest.update(piece)
            sink.write(piece)
    with copy.open("rb") as spooled:
        if spooled.read(4) == b"PK\x03\x04":
            copy = copy.rename(copy.with_suffix(".zip"))
    return Found(Input(str(copy), "standard input"), STDIN + digest.hexdigest()[:16], (copy.stat().st_size, 0, 0))
