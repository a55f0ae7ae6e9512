"""Checkpoints of work that is finished but not committed, so that a rerun picks it up instead of redoing it."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from corpusdb.store.files import File, is_in_place, write_atomically
from corpusdb.store.layout import CHECKPOINT_NAME, CHECKPOINTS, named

T = TypeVar("T")


def find(root: Path, key: str, kind: type[T]) -> T | None:
    """The result recorded under `key`, provided that the files it names are still there."""
    try:
        result = msgspec.json.decode(_path(root, key).read_bytes(), type=kind)
    except (FileNotFoundError, msgspec.DecodeError):
        return None
    return result if all(is_in_place(root, file) for file in _files_in(result)) else None


def once(root: Path, key: str, kind: type[T], work: Callable[[], T]) -> T:
    """Do `work` unless it is on record. `key` must be a fingerprint of everything that decides its result."""
    result = find(root, key, kind)
    if result is None:
        result = work()
        (root / CHECKPOINTS).mkdir(exist_ok=True)
        write_atomically(_path(root, key), msgspec.json.encode(result))
    return result


def discard(root: Path, keys: set[str]) -> None:
    for key in keys:
        _path(root, key).unlink(missing_ok=True)


def discard_all(root: Path) -> None:
    for path in named(root / CHECKPOINTS, CHECKPOINT_NAME):
        path.unlink(missing_ok=True)


def _path(root: Path, key: str) -> Path:
    return root / CHECKPOINTS / f"{key}.json"


def _files_in(value: Any) -> Iterator[File]:
    if isinstance(value, File):
        yield value
    elif isinstance(value, msgspec.Struct):
        yield from _files_in(msgspec.structs.astuple(value))
    elif isinstance(value, dict):
        yield from _files_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _files_in(item)
