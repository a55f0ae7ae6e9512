"""From the INPUT arguments to a list of files, each under one name however its path was spelled."""

import glob
import hashlib
import os
import re
import socket
import sys
import uuid
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import IO

from corpusdb.errors import CorpusdbError, InputError, UsageError
from corpusdb.inputs import archives, objects
from corpusdb.inputs.objects import Stamp
from corpusdb.inputs.streams import READ_BYTES, Input, fault_of, is_tar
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
    if objects.is_url(found.path):
        return
    try:
        if stamp_of(found.file.path) and (found.path.startswith(STDIN) or stamp_of(found.path) == found.stamp):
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
    return any(
        part in _CLUTTER or (part.startswith((".", "~$")) and part not in (".", "..")) for part in path.split("/")
    )


@dataclass
class Listing:
    """Every file under some inputs, in their order; within a folder, by name."""

    warehouse: Path
    scratch: Path
    excluded: Sequence[str] = ()  # patterns
    tars: dict[str, tuple[Stamp, list[str]]] = field(default_factory=dict)  # the known ones: stamp, members
    files: dict[str, Found] = field(default_factory=dict)  # by key
    faults: dict[str, InputError] = field(default_factory=dict)  # the files and folders that cannot be opened
    archives: set[str] = field(default_factory=set)
    passed_over: dict[str, str] = field(default_factory=dict)  # key → name, of hidden and excluded files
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
            if self._is_excluded(Path(given).name, given):
                self.passed_over[os.path.realpath(given)] = given
            else:
                self._add_file(os.path.realpath(given), given, Path(given).name, is_named=True)
        else:
            with Path(given).open("rb") as pipe:
                self._add(_spool(pipe, self.scratch))

    def _add_objects(self, given: str) -> None:
        found = list(objects.listed(given))
        for url, label, stamp in (entry for entry in found if not self._passes_over(entry[0], entry[0], entry[1])):
            self._add(Found(Input(url, url, stamp=stamp), url, stamp, label or url.rpartition("/")[2], not label))
        self.empty += [] if found else [given]

    def _add_path(self, path: str, name: str, label: str, visited: set[str]) -> None:
        if f"{path}/".startswith(f"{self.warehouse}/") and is_ours(Path(path).relative_to(self.warehouse)):
            return
        if self._is_excluded(label, name):
            self.passed_over[path] = name
        elif os.path.isdir(path):  # noqa: PTH112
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
            path = os.path.realpath(entry.path) if entry.is_symlink() else entry.path
            name = f"{shown.rstrip('/')}/{entry.name}"
            if _is_clutter(entry.name) or not (entry.is_symlink() or entry.is_dir() or entry.is_file()):
                self.passed_over[path] = name
            else:
                self._add_path(path, name, below + entry.name, visited)

    def _is_excluded(self, label: str, name: str) -> bool:
        """A pattern may match a file or a folder above it, by its own name or by its path."""
        patterns = (pattern.rstrip("/").removeprefix("**/") for pattern in self.excluded)
        return any(fnmatch(f"/{label}/", f"*/{pattern}/*") or fnmatch(name, pattern) for pattern in patterns)

    def _passes_over(self, key: str, name: str, label: str) -> bool:
        if is_passed := _is_clutter(label) or self._is_excluded(label, name):
            self.passed_over[key] = name
        return is_passed

    def _add_file(self, path: str, name: str, label: str, is_named: bool = False) -> None:
        if not (path + label).isascii() and path + label != (path + label).encode(errors="replace").decode():
            path, name = (text.encode(errors="backslashreplace").decode() for text in (path, name))
            self.faults[path] = InputError(name, None, "its name is not UTF-8. Rename the file.")
            return
        try:
            stamp = stamp_of(path)
        except OSError as error:
            self.faults[path] = fault_of(name, error)
        else:
            self._add(Found(Input(path, name), path, stamp, label, is_named))

    def _add(self, found: Found) -> None:
        """The files inside an archive, or else the file itself."""
        try:
            members = self._members(found)
        except InputError as fault:
            self.faults[found.key] = fault
            return
        if members is None:
            self._keep(found)
            return
        self.archives.add(found.path)
        copies = Counter(member.member for member in members)
        for member in sorted(members, key=lambda member: member.member):
            inner = replace(found, file=member, label=f"{found.label}/{member.member}".removeprefix("/"))
            if copies[member.member] > 1:
                reason = f"the archive has {copies[member.member]} members of this name. Unpack it, and rename them."
                self.faults[inner.key] = InputError(member.name, None, reason)
            elif not self._passes_over(inner.key, member.name, member.member):
                self._keep(inner)

    def _members(self, found: Found) -> list[Input] | None:
        if not is_tar(found.file.name):
            return archives.zip_members(found.file) if archives.is_zip(found.file) else None
        stamp, names = self.tars.get(found.path, (None, []))
        if stamp == found.stamp:  # it need not be unpacked
            return [archives.member(found.file, name) for name in names]
        members = list(archives.tar_members(found.file, found.stamp[0], self.scratch))
        self.tars[found.path] = found.stamp, [member.member for member in members]
        return members

    def _keep(self, found: Found) -> None:
        if self.files.setdefault(found.key, found) is not found and found.is_named:
            self.files[found.key] = replace(self.files[found.key], is_named=True)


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
