"""The tagging methods. Each is a module with `Options`, `learn` and `Tagger`; see `base.Method`."""

import importlib
from typing import TYPE_CHECKING, cast

from corpusdb.errors import unknown

if TYPE_CHECKING:
    from corpusdb.methods.common.base import Method

NAMES = ("auto", "functional", "window", "hmm", "brill", "bootstrap", "types")


def method(name: str) -> "Method":
    if name not in NAMES:
        raise unknown("method", name, NAMES)
    return cast("Method", importlib.import_module(f"corpusdb.methods.{name}"))
