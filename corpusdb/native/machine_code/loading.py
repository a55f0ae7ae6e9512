"""Machine code as it is cached, and as a function to call. Loading it takes LLVM, and not the compiler around it."""

import ctypes
import json
import threading
import zlib
from functools import cache
from typing import Any, NamedTuple

from corpusdb.native.machine_code.arguments import Signature, c_type, c_types

_CHECKSUM_BYTES = 4
_SUCCESS = (0, -2)  # the statuses of Numba's calling convention: a value was returned, or None was
_loading = threading.Lock()


class MachineCode(NamedTuple):
    """One kernel, compiled for one signature."""

    symbol: str  # of its function in the object file
    results: list[str]  # the dtypes of the numbers that it returns
    needs_numba: bool  # whether it calls Numba's runtime, to allocate or for a special function
    object_file: bytes

    def to_bytes(self) -> bytes:
        """A checksum, a line of JSON, and the object file."""
        header = json.dumps([self.symbol, self.results, self.needs_numba])
        content = header.encode() + b"\n" + self.object_file
        return _checksum(content) + content

    @classmethod
    def from_bytes(cls, data: bytes) -> "MachineCode":
        """The reverse of `to_bytes`. Damaged bytes are a `ValueError`."""
        content = data[_CHECKSUM_BYTES:]
        if data[:_CHECKSUM_BYTES] != _checksum(content):
            raise ValueError("the machine code is damaged")
        header, _, object_file = content.partition(b"\n")
        symbol, results, needs_numba = json.loads(header)
        return cls(symbol, results, needs_numba, object_file)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES, "little")


class LoadedFunction:
    """Machine code in this process. A call releases the GIL."""

    def __init__(self, name: str, code: MachineCode, signature: Signature) -> None:
        self._name = name
        with _loading:
            self._engine = _engine_with(code.object_file)  # it owns the memory
            address = self._engine.get_function_address(code.symbol)
        fields = [(f"result_{number}", c_type(dtype)) for number, dtype in enumerate(code.results)]
        self._result_names = [name for name, _ in fields]
        fields.append(("room_for_none", ctypes.c_void_p))
        self._results = type("Results", (ctypes.Structure,), {"_fields_": fields})
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *c_types(signature))
        self._function = prototype(address)

    def __call__(self, numbers: list[Any]) -> Any:
        """Run it on arguments that have been taken apart. It returns None, a number or a tuple of numbers."""
        results = self._results()
        exception = ctypes.c_void_p()
        status = self._function(ctypes.byref(results), ctypes.byref(exception), *numbers)
        if status not in _SUCCESS:
            raise RuntimeError(f"the kernel {self._name} raised an exception")
        values = tuple(getattr(results, name) for name in self._result_names)
        if not values:
            return None
        return values[0] if len(values) == 1 else values


@cache
def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


@cache
def this_machine() -> str:
    """What decides whether cached machine code can run here: the CPU, and the version of LLVM."""
    llvm = _llvm()
    features = llvm.get_host_cpu_features().flatten()
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {features} {llvm.llvm_version_info}"


def _engine_with(object_file: bytes) -> Any:
    """Link an object file. Each has an engine of its own, since two may use one name for different functions."""
    llvm = _llvm()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    return engine
