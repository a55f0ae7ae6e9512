"""The errors that a user can act on. Each carries one finished message and an exit code."""

from collections.abc import Iterable
from pathlib import Path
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
        self.path = str(path)
        self.line = line
        self.reason = reason

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else self.path
        return f"{place}: {self.reason}"


def unknown(kind: str, name: str, known: Iterable[str], remedy: str = "") -> UsageError:
    """The error for a name that is not among the known ones. `remedy` is for when there are none."""
    names = sorted(known)
    hint = f"Choose from: {', '.join(names)}." if names else remedy
    return UsageError(f'no {kind} named "{name}". {hint}'.strip())


def require_file(path: str | Path, what: str = "the path") -> None:
    """Refuse a name that is no file. `what` tells the user what to check, such as a flag."""
    if not Path(path).is_file():
        raise UsageError(f"{path}: no such file. Check {what}.")


def first_line(error: BaseException) -> str:
    """What a library's error says, without the stack or the query that may follow."""
    return str(error).partition("\n")[0]
