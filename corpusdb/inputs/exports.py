"""The files that a warehouse has written out, so that a later run does not take them for input.

The warehouse keeps a log with a line of JSON for each export: its file name, its size and its fingerprint.
"""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from corpusdb.errors import MachineError
from corpusdb.inputs import objects
from corpusdb.inputs.stamps import Stamp, stamp_of
from corpusdb.store.layout import EXPORTS

_END_BYTES = 1 << 16  # hashed at each end of a file
_FINGERPRINT_DIGITS = 32


def note(root: Path, path: str) -> None:
    """Log that the warehouse at `root` has exported this file.

    One short appended line needs no lock. A warehouse that cannot be written runs no jobs, and so needs no log.
    Nor can an object be logged by credentials that may only write it, which is no fault of the export.
    """
    with suppress(OSError, MachineError):
        stamp = objects.stamp_of(path) if objects.is_url(path) else stamp_of(path)
        if stamp is None:
            return
        with (root / EXPORTS).open("a", encoding="utf-8") as log:
            entry = [Path(path).name, stamp.size, _fingerprint(path, stamp)]
            log.write("\n" + json.dumps(entry))


class Exports:
    """A warehouse's log of exports, ready for looking files up."""

    def __init__(self, root: Path) -> None:
        self.fingerprints: dict[tuple[str, int], set[str]] = {}  # by file name and size
        with suppress(FileNotFoundError):
            for line in (root / EXPORTS).read_bytes().splitlines():
                with suppress(ValueError):  # a line that is blank, or was cut short
                    name, size, fingerprint = json.loads(line)
                    self.fingerprints.setdefault((name, size), set()).add(fingerprint)

    def has(self, path: str, stamp: Stamp) -> bool:
        """Whether a file is one of the exports. It is opened only if its name and size match."""
        _, _, name = path.rpartition("/")  # pathlib is slow over very many files
        known = self.fingerprints.get((name, stamp.size))
        if known is None:
            return False
        try:
            return _fingerprint(path, stamp) in known
        except OSError:
            return False


def _fingerprint(path: str, stamp: Stamp) -> str:
    """An object is known by its ETag, and a file by its two ends, so that it is known in a copied project too."""
    if objects.is_url(path):
        return str(stamp.version)
    with Path(path).open("rb") as file:
        start = file.read(_END_BYTES)
        file.seek(max(0, stamp.size - _END_BYTES))
        end = file.read()
    return hashlib.sha256(start + end).hexdigest()[:_FINGERPRINT_DIGITS]
