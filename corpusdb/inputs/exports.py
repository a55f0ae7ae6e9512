"""The files that a warehouse has written out, so that a later run does not take them for input."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from corpusdb.inputs import objects
from corpusdb.store.layout import EXPORTS

_END_BYTES = 1 << 16


def _mark(path: str, stamp: objects.Stamp) -> str:
    """An object is known by its ETag, and a file by its two ends, so that it is known in a copied project too."""
    if objects.is_url(path):
        return str(stamp[1])
    with Path(path).open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(0, stamp[0] - _END_BYTES))
        return hashlib.sha256(start + file.read()).hexdigest()[:32]


def note(root: Path, path: str) -> None:
    """One short appended line needs no lock. A warehouse that cannot be written runs no jobs, and needs no note."""
    with suppress(OSError):
        if stamp := objects.stamp_of(path) if objects.is_url(path) else (Path(path).stat().st_size, 0, 0):
            with (root / EXPORTS).open("a", encoding="utf-8") as log:
                log.write("\n" + json.dumps([Path(path).name, stamp[0], _mark(path, stamp)]))


class Exports:
    def __init__(self, root: Path) -> None:
        self.marks: dict[tuple[str, int], set[str]] = {}
        with suppress(FileNotFoundError):
            for line in (root / EXPORTS).read_bytes().splitlines():
                with suppress(ValueError):
                    name, size, mark = json.loads(line)
                    self.marks.setdefault((name, size), set()).add(mark)

    def has(self, path: str, stamp: objects.Stamp) -> bool:
        marks = self.marks.get((os.path.basename(path), stamp[0]))  # noqa: PTH119 (slow over very many files)
        with suppress(OSError):
            return marks is not None and _mark(path, stamp) in marks
        return False
