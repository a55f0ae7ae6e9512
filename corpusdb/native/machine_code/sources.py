"""What a kernel's machine code is made from, so that the cache notices a change in any of it."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

_COMPILER_FILES = ("arguments.py", "compiler.py", "loading.py", "../intrinsics.py")
_COMPILER_SOURCE = b"".join((Path(__file__).parent / name).read_bytes() for name in _COMPILER_FILES)


class Source:
    """A function that is to be compiled. Its file is read at once, since an upgrade may replace it later."""

    def __init__(self, definition: Callable[..., Any]) -> None:
        self.definition = definition
        self._file = Path(definition.__globals__["__file__"]).read_bytes()

    @cached_property
    def digest(self) -> bytes:
        """A hash of its file, and of what it takes from other files."""
        digest = hashlib.sha256(_COMPILER_SOURCE + self._file)
        for value in self.dependencies():
            digest.update(_as_bytes(value))
        return digest.digest()

    def dependencies(self) -> Iterator[Any]:
        """The globals that it names, and what it names in those that are modules of ours."""
        names = sorted(set(_names_in(self.definition.__code__)))
        for value in _values_in(self.definition.__globals__, names):
            if isinstance(value, ModuleType) and value.__name__.startswith("corpusdb."):
                yield from _values_in(vars(value), names)
            else:
                yield value


def _as_bytes(value: Any) -> bytes:
    """What a global puts into machine code. Nothing, for one of NumPy's functions or types."""
    if isinstance(value, Source):
        return value.digest
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, int | float | tuple | np.generic):
        return repr(value).encode()
    return repr(getattr(value, "_fields", "")).encode()


def _values_in(namespace: dict[str, Any], names: list[str]) -> list[Any]:
    return [namespace[name] for name in names if name in namespace]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
