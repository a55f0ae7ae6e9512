"""From the INPUT arguments to a list of files, each under one name however its path was spelled.

A file goes by three strings here:

- its `path` is absolute, with links resolved, and identifies it;
- its `name` is spelled as the user gave it, for messages;
- its `label` is its path below the folder that was given, and may become its document's id.
"""

import glob
import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path
from typing import IO

from msgspec.structs import replace

from corpusdb.errors import InputError
from corpusdb.inputs import archives, objects, prefixes
from corpusdb.inputs.arguments import STANDARD_INPUT, is_pattern
from corpusdb.inputs.found import Found
from corpusdb.inputs.pipes import spool
from corpusdb.inputs.stamps import stamp_of
from corpusdb.inputs.streams import Input, fault_of, is_tar
from corpusdb.store.layout import is_ours

Given = str | IO[bytes]  # an argument, or a table that has been written out
KnownTar = tuple[tuple[int, int, int], list[str]]  # its stamp and its members' names, as the manifest stores them
_CLUTTER = frozenset({"_SUCCESS", "_metadata", "_common_metadata", "__MACOSX", "Thumbs.db", "desktop.ini"})
_HIDDEN_PREFIXES = (".", "~$")  # the second is for the lock files of Microsoft Office


@dataclass
class Listing:
    """Every file under some inputs, in their order; within a folder, by name. Call `add` for each input."""

    warehouse: Path  # its own files are never input
    scratch: Path  # for copies of pipes, of compressed tar archives, and of archives in object stores
    excluded: Sequence[str] = ()  # the patterns of --exclude
    tars: dict[str, KnownTar] = field(default_factory=dict)  # by path; `add` keeps it up to date

    # What `add` has found.
    files: dict[str, Found] = field(default_factory=dict)  # by key
    faults: dict[str, InputError] = field(default_factory=dict)  # by key, the files and folders that cannot be opened
    archives: set[str] = field(default_factory=set)  # the paths of those whose members were listed
    passed_over: dict[str, str] = field(default_factory=dict)  # by key, the names of hidden and excluded files
    empty: list[str] = field(default_factory=list)  # the inputs in object stores that name nothing

    def add(self, given: Given) -> None:
        """List one input: a table, standard input, a URL, a pattern, a folder, a file or a named pipe."""
        if not isinstance(given, str):
            self._add_found(spool(given, self.scratch, "the table"))
        elif given == STANDARD_INPUT:
            self._add_found(spool(sys.stdin.buffer, self.scratch))
        elif objects.is_url(given):
            self._add_objects(given)
        elif is_pattern(given):
            self._add_matches(given)
        elif Path(given).is_dir():
            self._add_folder(os.path.realpath(given), given, label="", visited=set())
        elif Path(given).is_file() or not Path(given).exists():  # a broken link becomes a fault
            self._add_named_file(given)
        else:
            with Path(given).open("rb") as pipe:
                self._add_found(spool(pipe, self.scratch))

    def _add_objects(self, given: str) -> None:
        listed = prefixes.listed(given)
        if not listed:
            self.empty.append(given)
        for url, label, stamp in listed:
            if self._is_unwanted(label, url):
                self.passed_over[url] = url
                continue
            is_named = not label
            if is_named:
                label = url.rpartition("/")[2]
            file = Input(url, url, stamp=stamp)
            self._add_found(Found(file, url, stamp, label=label, is_named=is_named))

    def _add_matches(self, given: str) -> None:
        pattern = str(Path(given).expanduser())
        folder = prefixes.folder_before_wildcard(pattern)
        matches = glob.glob(pattern, recursive=True)  # noqa: PTH207
        for match in sorted(matches, key=lambda match: match.split("/")):
            label = match.removeprefix(folder).strip("/")
            path = os.path.realpath(match)
            self._add_path(path, match, label=label, is_folder=os.path.isdir(path), visited=set())  # noqa: PTH112

    def _add_named_file(self, name: str) -> None:
        """A file that is named outright is loaded even if it is hidden."""
        path = os.path.realpath(name)
        label = Path(name).name
        if self._is_excluded(label, name):
            self.passed_over[path] = name
        else:
            self._add_file(path, name, label, is_named=True)

    def _add_path(self, path: str, name: str, label: str, is_folder: bool, visited: set[str]) -> None:
        """A file or a folder that a pattern matched, or that lies in a folder."""
        if self._belongs_to_warehouse(path):
            return
        if self._is_excluded(label, name):
            self.passed_over[path] = name
        elif is_folder:
            self._add_folder(path, name, label=label, visited=visited)
        else:
            self._add_file(path, name, label)

    def _add_folder(self, path: str, name: str, label: str, visited: set[str]) -> None:
        """Everything below a folder. `visited` holds the folders seen so far, since links may form a loop."""
        if path in visited:
            return
        visited.add(path)
        try:
            entries = sorted(os.scandir(path), key=lambda entry: entry.name)
        except OSError as error:
            self.faults[path] = fault_of(name, error, "listed")
            return
        name_prefix = f"{name.rstrip('/')}/"
        label_prefix = f"{label}/" if label else ""
        for entry in entries:
            is_link = entry.is_symlink()
            entry_path = os.path.realpath(entry.path) if is_link else entry.path
            entry_name = name_prefix + entry.name
            is_folder = os.path.isdir(entry_path) if is_link else entry.is_dir()  # noqa: PTH112
            is_special = not (is_link or is_folder or entry.is_file())  # a pipe, a socket or a device
            if is_special or _is_clutter(entry.name):
                self.passed_over[entry_path] = entry_name
            else:
                self._add_path(entry_path, entry_name, label_prefix + entry.name, is_folder=is_folder, visited=visited)

    def _add_file(self, path: str, name: str, label: str, is_named: bool = False) -> None:
        if not _is_utf8(path + label):
            self.faults[_printable(path)] = InputError(
                _printable(name), None, "its name is not UTF-8. Rename the file."
            )
            return
        try:
            stamp = stamp_of(path)
        except OSError as error:
            self.faults[path] = fault_of(name, error)
        else:
            self._add_found(Found(Input(path, name), path, stamp, label=label, is_named=is_named))

    def _add_found(self, found: Found) -> None:
        """The files inside an archive, or else the file itself."""
        try:
            members = self._members_of(found)
        except InputError as fault:
            self.faults[found.key] = fault
            return
        if members is None:
            self._keep(found)
        else:
            self._add_members(found, archives.sharing_a_download(members, self.scratch))

    def _members_of(self, found: Found) -> list[Input] | None:
        """None if the file is no archive."""
        if is_tar(found.file.name):
            return self._tar_members(found)
        if archives.is_zip(found.file):
            return archives.zip_members(found.file)
        return None

    def _tar_members(self, found: Found) -> list[Input]:
        """An archive that is known and unchanged need not be unpacked to list it."""
        known_stamp, known_names = self.tars.get(found.path, (None, []))
        if known_stamp == found.stamp:
            return [archives.member(found.file, name) for name in known_names]
        members = archives.tar_members(found.file, found.stamp.size, self.scratch)
        self.tars[found.path] = (found.stamp, [file.member for file in members])
        return members

    def _add_members(self, archive: Found, members: list[Input]) -> None:
        self.archives.add(archive.path)
        copies = Counter(file.member for file in members)
        for file in sorted(members, key=lambda file: file.member):
            label = f"{archive.label}/{file.member}".removeprefix("/")
            found = replace(archive, file=file, label=label)
            if copies[file.member] > 1:
                reason = f"the archive has {copies[file.member]} members of this name. Unpack it, and rename them."
                self.faults[found.key] = InputError(file.name, None, reason)
            elif self._is_unwanted(file.member, file.name):
                self.passed_over[found.key] = file.name
            else:
                self._keep(found)

    def _keep(self, found: Found) -> None:
        """A file that is reached twice keeps its first place and label, and counts as named if it ever was."""
        earlier = self.files.get(found.key)
        if earlier is None:
            self.files[found.key] = found
        elif found.is_named:
            self.files[found.key] = replace(earlier, is_named=True)

    @cached_property
    def _warehouse_prefix(self) -> str:
        return f"{self.warehouse}/"

    def _belongs_to_warehouse(self, path: str) -> bool:
        is_inside = f"{path}/".startswith(self._warehouse_prefix)
        return is_inside and is_ours(Path(path).relative_to(self.warehouse))

    def _is_unwanted(self, label: str, name: str) -> bool:
        return _is_clutter(label) or self._is_excluded(label, name)

    def _is_excluded(self, label: str, name: str) -> bool:
        """Whether --exclude matches a file or a folder above it, by its own name or by its path."""
        if not self.excluded:
            return False
        patterns = (pattern.rstrip("/").removeprefix("**/") for pattern in self.excluded)
        return any(fnmatch(f"/{label}/", f"*/{pattern}/*") or fnmatch(name, pattern) for pattern in patterns)


def _is_clutter(path: str) -> bool:
    """Whether a file or a folder above it is hidden, or is one that programs leave beside their data."""
    for part in path.split("/"):
        is_hidden = part.startswith(_HIDDEN_PREFIXES) and part not in (".", "..")
        if is_hidden or part in _CLUTTER:
            return True
    return False


def _is_utf8(path: str) -> bool:
    """Python gives a path's undecodable bytes as lone surrogates, which cannot be encoded again."""
    return path.isascii() or path == _printable(path)


def _printable(path: str) -> str:
    return path.encode(errors="backslashreplace").decode()
