"""Listing the objects that a URL stands for: one object, those under a prefix, or those that a pattern matches.

Credentials are often good for one prefix only. So nothing depends on being told what lies above the URL.
"""

import glob
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from corpusdb.errors import UsageError
from corpusdb.inputs.objects import Details, Store, details_of, scheme_of, stamp_from, store_errors, store_of
from corpusdb.inputs.stamps import Stamp

_FOLDER_MARKS = ("/", "_$folder$")  # how the name of an object ends that only stands for a folder; Hadoop's is second


class ListedObject(NamedTuple):
    url: str
    label: str  # its path below the prefix that was given; empty if the object itself was named
    stamp: Stamp


def listed(url: str) -> list[ListedObject]:
    """The objects of a URL, in order of name. As on the disk, a name that really exists is no pattern."""
    store = store_of(url)
    path = store._strip_protocol(url)
    with store_errors(url):
        named = None if url.endswith("/") else _object_at(store, path)
        if named is not None:
            is_folder = named["size"] == 0 and _is_prefix(store, path)
            if not is_folder:
                return [ListedObject(url, "", stamp_from(named))]
        try:
            prefix, files = _search(store, path)
        except (FileNotFoundError, PermissionError):
            reason = "no such bucket, or no right to read or list it. Check the name and the credentials."
            raise UsageError(f"{url}: {reason}") from None
    scheme = scheme_of(url)
    labels = sorted(files, key=lambda label: label.split("/"))
    return [ListedObject(f"{scheme}://{prefix}/{label}", label, stamp_from(files[label])) for label in labels]


def folder_before_wildcard(pattern: str) -> str:
    """The deepest folder that holds all of a pattern's matches: `a/b` for `a/b/c*/d`."""
    literal_start, *_ = re.split(r"[*?\[]", pattern)
    folder, _, _ = literal_start.rpartition("/")
    return folder


def _object_at(store: Store, path: str) -> Details | None:
    """The object of this very name, if one can be seen. Credentials that are good for `a/` need not be for `a`."""
    with suppress(PermissionError):
        return details_of(store, path)
    return None


def _is_prefix(store: Store, path: str) -> bool:
    """Whether any object can be seen under a path."""
    with suppress(FileNotFoundError, PermissionError):
        return bool(_files_under(store, path))
    return False


def _search(store: Store, path: str) -> tuple[str, dict[str, Details]]:
    """The prefix that a path comes down to, and the objects that it means, by their paths below that."""
    prefix, pattern = _split_pattern(store, path)
    files = _files_under(store, prefix)
    if not files:
        _check_bucket(store, prefix)
    if pattern:
        files = _matching(files, pattern)
    return prefix, files


def _split_pattern(store: Store, path: str) -> tuple[str, str]:
    """A path's literal folders, and the pattern that follows them, if any: `a/set [2020]` and `*.txt`."""
    parts = path.split("/")
    for depth, part in enumerate(parts):
        if glob.has_magic(part) and not _is_prefix(store, "/".join(parts[: depth + 1])):
            return "/".join(parts[:depth]), "/".join(parts[depth:])
    return path, ""


def _files_under(store: Store, prefix: str) -> dict[str, Details]:
    """The objects under a prefix, by their paths below it, less those that only stand for folders."""
    try:
        found: dict[str, Details] = store.find(prefix, detail=True)  # every page of the listing
    except PermissionError as error:
        if getattr(error.__cause__, "operation_name", None) != "HeadObject":
            raise
        return {}  # s3fs has found the listing empty, and has gone on to ask for an object of the prefix's name
    folders = {folder for name in found for folder in _folders_above(name)}
    files = {}
    for name, details in found.items():
        is_placeholder = name.endswith(_FOLDER_MARKS) or (details["size"] == 0 and name in folders)
        if details["type"] == "file" and name.startswith(f"{prefix}/") and not is_placeholder:
            files[name.removeprefix(f"{prefix}/")] = details
    return files


def _check_bucket(store: Store, prefix: str) -> None:
    """Raise FileNotFoundError for a missing bucket, which some stores list as empty. --prune must not believe that."""
    bucket, _, _ = prefix.partition("/")
    with suppress(PermissionError):  # it is there, then
        store.info(bucket or "/")


def _matching(files: dict[str, Details], pattern: str) -> dict[str, Details]:
    """The files whose paths match a glob, or that lie in a folder that does."""
    import fsspec.utils

    regex = re.compile(fsspec.utils.glob_translate(pattern))
    return {path: details for path, details in files.items() if any(map(regex.match, [path, *_folders_above(path)]))}


def _folders_above(path: str) -> Iterator[str]:
    return (path[: slash.start()] for slash in re.finditer("/", path))
