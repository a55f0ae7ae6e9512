"""Checking the INPUT arguments before a job starts, so that a typing mistake creates nothing."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from corpusdb.errors import UsageError
from corpusdb.inputs import objects

STANDARD_INPUT = "-"


def checked(inputs: Sequence[str | Path]) -> list[str]:
    """The arguments as strings. Refuses a path that does not exist, and a URL that cannot be used."""
    arguments = [str(given) for given in inputs]
    for given in arguments:
        if objects.is_url(given):
            objects.check(given)
        elif given != STANDARD_INPUT and not os.path.lexists(given) and not glob.has_magic(given):
            raise UsageError(f"{given}: no such file or folder. Check the path.")
    return arguments


def check_matches(inputs: Sequence[str]) -> None:
    """Refuse a pattern that matches no file."""
    for given in filter(is_pattern, inputs):
        matches = glob.iglob(os.path.expanduser(given), recursive=True)  # noqa: PTH111, PTH207
        if not any(matches):
            raise UsageError(f"{given}: no file matches. Check the pattern.")


def is_pattern(given: str) -> bool:
    """Whether an argument is a glob over the disk. A file that really has such a name is no pattern."""
    return glob.has_magic(given) and not objects.is_url(given) and not os.path.lexists(given)
