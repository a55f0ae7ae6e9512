"""The errors that a user can act on. Each carries one finished message and an exit code."""

from collections.abc import Iterable
from typing import Any


class CorpusdbError(Exception):
    """A job failed. The message says where, why and what to do."""

    exit_code = 1
    summary: dict[str, Any] | None = None  # of the job that it ended, if one had started


class MachineError(CorpusdbError):
    """The disk, the memory or the network failed. The input is not to blame, so nothing is skipped for it."""


class UsageError(CorpusdbError):
    """The call was wrong: an unknown name, a missing file, a bad option."""

    exit_code = 2


class BusyError(CorpusdbError):
    """Another writer holds the warehouse."""

    exit_code = 75


class InputError(CorpusdbError):
    """A file cannot be read as what it claims to be."""

    def __init__(self, path: object, line: int | None, reason: str) -> None:
        super().__init__(str(path), line, reason)
        self.path, self.line, self.reason = str(path), line, reason

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}: {self.reason}" if self.line else f"{self.path}: {self.reason}"


def unknown(kind: str, name: str, known: Iterable[str], remedy: str = "") -> UsageError:
    """The error for a name that is not among the known ones."""
    names = sorted(known)
    hint = f"Choose from: {', '.join(names)}." if names else remedy
    return UsageError(f'no {kind} named "{name}". {hint}'.strip())
