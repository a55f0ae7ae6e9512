"""Kernels: functions that Numba compiles on first use, and whose machine code is kept in the cache folder.

Numba's own cache takes most of a second to open, in every process, so the machine code is loaded without it. That sets
the rules for a kernel:

- It takes arrays, numbers, and named tuples of them.
- If Python calls it, it returns None, a number or a tuple of numbers. Arrays that it fills are its arguments.
- It makes no array, unless it says that it `allocates`. Such a kernel waits for Numba to be imported.
- As in NumPy, a division by zero is no error.
"""

import inspect
import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from types import ModuleType
from typing import Any

from corpusdb.native import disk_cache
from corpusdb.native.machine_code.arguments import Signature, field_names, take_apart
from corpusdb.native.machine_code.loading import LoadedFunction, MachineCode, this_machine
from corpusdb.native.machine_code.sources import Source

loaded: list[tuple[str, Signature]] = []  # the kernels that this process has called, in order


def kernel(is_inlined: bool = False, allocates: bool = False) -> Callable[[Any], Any]:
    """Make a function a kernel, which releases the GIL. One that `is_inlined` becomes part of those that call it."""
    return lambda function: Kernel(function, is_inlined, allocates)


def _compiler() -> ModuleType:
    from corpusdb.native.machine_code import compiler

    return compiler


class Kernel(Source):
    """A kernel, with its machine code for each signature that it has been called with."""

    def __init__(self, definition: Callable[..., Any], is_inlined: bool, allocates: bool) -> None:
        super().__init__(definition)
        self._name = f"{definition.__module__}.{definition.__name__}"
        self._is_inlined = is_inlined
        self._allocates = allocates
        self._functions: dict[Signature, LoadedFunction] = {}
        self._loading = threading.Lock()

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named:
            arguments = self._parameters.bind(*arguments, **named).args
        numbers: list[Any] = []
        signature = take_apart(arguments, numbers)
        function = self._functions.get(signature) or self._load(signature)
        return function(numbers)

    @cached_property
    def _parameters(self) -> inspect.Signature:
        return inspect.signature(self.definition)

    def compile_ahead(self, signature: Signature) -> None:
        """Put the machine code in the cache, unless another process is doing so."""
        self._entry(signature).make_if_unclaimed(lambda: self._compile(signature))

    def _load(self, signature: Signature) -> LoadedFunction:
        with self._loading:
            if signature not in self._functions:
                code = self._machine_code(signature)
                if code.needs_numba:
                    _compiler().start_runtime()
                self._functions[signature] = LoadedFunction(self._name, code, signature)
                loaded.append((self._name, signature))
        return self._functions[signature]

    def _machine_code(self, signature: Signature) -> MachineCode:
        entry = self._entry(signature)
        if not entry.exists():
            from corpusdb.native.machine_code import ahead

            ahead.before_compiling(self._name, signature)
        return entry.read(make=lambda: self._compile(signature), parse=lambda data: MachineCode.from_bytes(bytes(data)))

    def _entry(self, signature: Signature) -> disk_cache.Entry:
        depends_on = (self.digest, signature, field_names(signature), this_machine())
        return disk_cache.Entry("kernels", self._name, depends_on)

    def _compile(self, signature: Signature) -> list[bytes]:
        return [_compiler().compile_for(self._dispatcher(), signature).to_bytes()]

    def _dispatcher(self) -> Any:
        return _compiler().dispatcher(self.definition, self._is_inlined, self._allocates)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this when another kernel calls this one."""
        return self._dispatcher()._numba_type_


class Intrinsic(Source):
    """An operation that a kernel can call, and Python cannot. See native/intrinsics.py."""

    def dependencies(self) -> Iterator[Any]:
        """None that its own file and native/intrinsics.py do not hold."""
        return iter(())

    @property
    def _numba_type_(self) -> Any:
        return _compiler().type_of_intrinsic(self.definition)


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Like Numba's decorator of this name, but it leaves Numba alone until a kernel is compiled."""
    return Intrinsic(definition)
