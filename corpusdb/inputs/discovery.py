"""From the INPUT arguments to a list of files, each under one name however its path was spelled."""

import glob
import hashlib
import os
import re
import socket
import sys
import uuid
import zipfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

from corpusdb.errors import CorpusdbError, InputError, UsageError
from corpusdb.inputs import objects
from corpusdb.inputs.objects import Stamp
from corpusdb.inputs.streams import READ_BYTES, Input, fault_of
from corpusdb.store.layout import is_ours

STDIN = "stdin:"  # piped input is stored as stdin:<checksum>, so the same data is loaded once
Given = str | IO[bytes]  # an argument, or a table that has been written out
_CLUTTER = frozenset({"_SUCCESS", "_metadata", "_common_metadata", "__MACOSX", "Thumbs.db", "desktop.ini"})


@dataclass(frozen=True)
class Found:
    file: Input
    path: str  # as the corpus records it
    stamp: Stamp
    label: str = ""  # its path below the folder that was given
    is_named: bool = False  # whether it was given by its own name

    @property
    def key(self) -> str:
        return f"{self.path}/{self.file.member}" if self.file.member else self.path


def stamp_of(path: str) -> Stamp:
    status = os.stat(path)  # noqa: PTH116 (pathlib is slow over a hundred thousand files)
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_gone(path: str) -> bool:
    """A file in a folder that cannot be searched is not known to be gone, and that is an error."""
    if objects.is_url(path):
        return objects.stamp_of(path) is None
    try:
        return not path.startswith(STDIN) and not stamp_of(path)
    except (FileNotFoundError, NotADirectoryError):
        return True
    except OSError as error:
        raise CorpusdbError(f"{path}: cannot tell whether it is gone: {error.strerror}. Mend its folder.") from None


def check_unchanged(found: Found) -> None:
    """An object is checked by each request for its bytes."""
    if found.file.stamp:
        return
    try:
        if stamp_of(found.file.path) == found.stamp or found.path.startswith(STDIN):
            return
        reason = "changed while it was being read. Rerun when its writer has finished."
    except OSError as error:
        reason = (
            f"was listed, but {socket.gethostname()} cannot see it ({error.strerror}). If it was removed just now, "
            "rerun. On a cluster, every worker must see the input at this same path."
        )
    raise InputError(found.file.name, None, reason)


def checked(inputs: Sequence[str | Path]) -> list[str]:
    """Refuse what is not there. This comes first, so that a typing mistake creates nothing."""
    for given in map(str, inputs):
        if objects.is_url(given):
            objects.check(given)
        elif given != "-" and not os.path.lexists(given) and not glob.has_magic(given):
            raise UsageError(f"{given}: no such file or folder. Check the path.")
    return list(map(str, inputs))


def check_matches(inputs: Sequence[str]) -> None:
    for given in inputs:
        if _is_pattern(given) and not any(glob.iglob(os.path.expanduser(given), recursive=True)):  # noqa: PTH111, PTH207
            raise UsageError(f"{given}: no file matches. Check the pattern.")


def _is_pattern(given: str) -> bool:
    return glob.has_magic(given) and not objects.is_url(given) and not os.path.lexists(given)


def _is_clutter(path: str) -> bool:
    return any(part in _CLUTTER or (part.startswith(".") and part not in (".", "..")) for part in path.split("/"))


@dataclass
class Listing:
    """Every file under some inputs, in their order; within a folder, by name."""

    warehouse: Path
    scratch: Path
    files: dict[str, Found] = field(default_factory=dict)  # by key
    faults: dict[str, InputError] = field(default_factory=dict)  # the files and folders that cannot be opened
    archives: set[str] = field(default_factory=set)
    empty: list[str] = field(default_factory=list)  # the inputs in object stores that name nothing

    def add(self, given: Given) -> None:
        if not isinstance(given, str):
            self._add(_spool(given, self.scratch, "the table"))
        elif given == "-":
            self._add(_spool(sys.stdin.buffer, self.scratch))
        elif objects.is_url(given):
            self._add_objects(given)
        elif _is_pattern(given):
            pattern = str(Path(given).expanduser())
            fixed = "".join(re.split(r"[*?\[]", pattern)[0].rpartition("/")[:2])
            for match in sorted(glob.glob(pattern, recursive=True), key=lambda m: m.split("/")):  # noqa: PTH207
                self._add_path(os.path.realpath(match), match, match.removeprefix(fixed).strip("/"), set())
        elif Path(given).is_dir():
            self._walk(os.path.realpath(given), given, "", set())
        elif Path(given).is_file() or not Path(given).exists():
            self._add_file(os.path.realpath(given), given, Path(given).name, is_named=True)
        else:
            with Path(given).open("rb") as pipe:
                self._add(_spool(pipe, self.scratch))

    def _add_objects(self, given: str) -> None:
        found = [entry for entry in objects.listed(given) if not _is_clutter(entry[1])]
        for url, label, stamp in found:
            self._add(Found(Input(url, url, stamp=stamp), url, stamp, label or url.rpartition("/")[2], not label))
        self.empty += [] if found else [given]

    def _add_path(self, path: str, name: str, label: str, visited: set[str]) -> None:
        if f"{path}/".startswith(f"{self.warehouse}/") and is_ours(Path(path).relative_to(self.warehouse)):
            return
        if os.path.isdir(path):  # noqa: PTH112
            self._walk(path, name, f"{label}/" if label else "", visited)
        else:
            self._add_file(path, name, label)

    def _walk(self, folder: str, shown: str, below: str, visited: set[str]) -> None:
        if folder in visited:
            return
        visited.add(folder)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            self.faults[folder] = fault_of(shown, error, "listed")
            return
        for entry in entries:
            if not _is_clutter(entry.name) and (entry.is_symlink() or entry.is_dir() or entry.is_file()):
                path = os.path.realpath(entry.path) if entry.is_symlink() else entry.path
                self._add_path(path, f"{shown.rstrip('/')}/{entry.name}", below + entry.name, visited)

    def _add_file(self, path: str, name: str, label: str, is_named: bool = False) -> None:
        if not (path + label).isascii() and path + label != (path + label).encode(errors="replace").decode():
            path, name = (text.encode(errors="backslashreplace").decode() for text in (path, name))
            self.faults[path] = InputError(name, None, "its name is not UTF-8. Rename the file.")
            return
        try:
            self._add(Found(Input(path, name), path, stamp_of(path), label, is_named))
        except OSError as error:
            self.faults[path] = fault_of(name, error)

    def _add(self, found: Found) -> None:
        """The files inside a zip archive, or else the file itself."""
        file, names = found.file, _members(found.file)
        if names is None:
            self._keep(found)
            return
        self.archives.add(found.path)
        for name, copies in names.items():
            member = replace(file, name=f"{file.name}/{name}", member=name)
            inner = replace(found, file=member, label=f"{found.label}/{name}".removeprefix("/"))
            if copies == 1:
                self._keep(inner)
            else:
                reason = f"the archive has {copies} members of this name. Unpack it, and give each its own."
                self.faults[inner.key] = InputError(member.name, None, reason)

    def _keep(self, found: Found) -> None:
        if self.files.setdefault(found.key, found) is not found and found.is_named:
            self.files[found.key] = replace(self.files[found.key], is_named=True)


def _members(file: Input) -> Counter[str] | None:
    """None for a file that is no archive, and for a broken one, whose fault the survey names."""
    if not file.path.lower().endswith(".zip") and not file.name.lower().endswith(".zip"):
        return None
    try:
        with file.stored() as stored, zipfile.ZipFile(stored) as archive:
            names = sorted(info.filename for info in archive.infolist() if not info.is_dir())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError, InputError):
        return None
    return Counter(name for name in names if not _is_clutter(name))


def _spool(pipe: IO[bytes], scratch: Path, name: str = "standard input") -> Found:
    """Copy a pipe to disk: it is read more than once, and perhaps by other machines."""
    digest, copy = hashlib.sha256(), scratch / uuid.uuid4().hex
    with copy.open("wb") as sink:
        while piece := pipe.read(READ_BYTES):
            digest.update(piece)
            sink.write(piece)
    with copy.open("rb") as spooled:
        if spooled.read(4) == b"PK\x03\x04":
            copy = copy.rename(copy.with_suffix(".zip"))
    return Found(Input(str(copy), name), STDIN + digest.hexdigest()[:16], (copy.stat().st_size, 0, 0))
