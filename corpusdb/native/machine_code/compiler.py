"""Compiling kernels with Numba. It is slow to import, so this module is needed only where the cache lacks a kernel."""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic, models, register_model

from corpusdb.native.machine_code.arguments import ArrayType, Signature, TupleType, Type
from corpusdb.native.machine_code.loading import MachineCode

_RUNTIME_PREFIXES = ("NRT_", "numba_")


class _VectorType(types.Type):
    """A vector of int16, for native/vectors.py."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector({lanes})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    """Tells Numba that the type is one of LLVM's vectors."""

    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(16), kind.lanes))


_TYPES = SimpleNamespace(**vars(types), vector=_VectorType)


@functools.cache
def dispatcher(function: Callable[..., Any], is_inlined: bool, allocates: bool) -> Any:
    """Numba's own form of a kernel. It has no wrapper for Python, which would take most of the time to compile."""
    decorator = numba.njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=is_inlined, error_model="numpy", _nrt=allocates
    )
    return decorator(function)


@functools.cache
def type_of_intrinsic(definition: Callable[..., Any]) -> Any:
    """Register an intrinsic with Numba, and return its type. It gets `_TYPES` in place of the typing context."""

    @functools.wraps(definition)
    def with_types(_context: Any, *arguments: Any) -> Any:
        return definition(_TYPES, *arguments)

    registered = intrinsic(with_types)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(registered)


def compile_for(kernel: Any, signature: Signature) -> MachineCode:
    """Compile what `dispatcher` returned for arguments of some types."""
    argument_types = tuple(_numba_type(kind) for kind in signature)
    with global_compiler_lock:
        kernel.compile(argument_types)
        compiled = kernel.overloads[argument_types]
        _, _, (object_file, _) = compiled.library.serialize_using_object_code()
        functions = compiled.library._final_module.functions
        needs_numba = any(function.name.startswith(_RUNTIME_PREFIXES) for function in functions)
    results = _result_dtypes(compiled.signature.return_type)
    return MachineCode(compiled.fndesc.llvm_func_name, results, needs_numba, object_file)


def start_runtime() -> None:
    """Make the functions of Numba's runtime known to the linker."""
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)


def _numba_type(kind: Type) -> Any:
    if isinstance(kind, ArrayType):
        layout = "C" if kind.is_contiguous else "A"
        return types.Array(_numba_type(kind.dtype), kind.dimensions, layout, readonly=not kind.is_writable)
    if isinstance(kind, TupleType):
        return types.BaseTuple.from_types([_numba_type(field) for field in kind.fields], kind.python_class())
    return numba.from_dtype(np.dtype(kind))


def _result_dtypes(returned: Any) -> list[str]:
    if returned == types.none:
        return []
    members = list(returned) if isinstance(returned, types.BaseTuple) else [returned]
    if not all(isinstance(member, types.Number | types.Boolean) for member in members):
        raise TypeError(f"a kernel that Python calls can return numbers, and no {returned}")
    return [types.unliteral(member).name for member in members]
