"""A kernel's arguments: their types, for which it is compiled, and the numbers that its machine code is given.

Numba's calling convention takes every argument apart. A named tuple is its fields in turn, and an array is:

    the owner of its memory; its Python object; its size; the size of an item; its address; its shape; its strides

The first two are null here, since the caller keeps each array alive.
"""

import ctypes
import importlib
from functools import cache
from typing import Any, NamedTuple

import numpy as np

_NUMBER_TYPES: dict[type, str] = {bool: "bool", int: "int64", float: "float64"}


class ArrayType(NamedTuple):
    dtype: str
    dimensions: int
    is_contiguous: bool
    is_writable: bool


class TupleType(NamedTuple):
    """The type of a named tuple."""

    module: str
    name: str
    fields: tuple[Any, ...]  # their types

    def python_class(self) -> Any:
        return getattr(importlib.import_module(self.module), self.name)


Type = ArrayType | TupleType | str  # a number's type is the name of its dtype
Signature = tuple[Type, ...]


def take_apart(values: tuple[Any, ...], numbers: list[Any]) -> Signature:
    """The types of some arguments. What the machine code is to get is added to `numbers`."""
    return tuple([_take_apart(value, numbers) for value in values])


def _take_apart(value: Any, numbers: list[Any]) -> Type:
    if isinstance(value, np.ndarray):
        numbers += (0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides)
        return ArrayType(_name_of(value.dtype), value.ndim, value.flags.c_contiguous, value.flags.writeable)
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return TupleType(type(value).__module__, type(value).__name__, take_apart(value, numbers))
    if isinstance(value, np.generic):
        numbers.append(value.item())
        return _name_of(value.dtype)
    if type(value) not in _NUMBER_TYPES:
        raise TypeError(f"a kernel takes arrays, numbers and named tuples of them, and no {type(value).__name__}")
    numbers.append(value)
    return _NUMBER_TYPES[type(value)]


@cache
def _name_of(dtype: np.dtype[Any]) -> str:
    if dtype.kind not in "biuf" or not dtype.isnative:
        raise TypeError(f"a kernel takes no {dtype}")
    return dtype.name


def c_types(signature: Signature) -> list[Any]:
    """The C type of each number that `take_apart` gives for arguments of these types."""
    found: list[Any] = []
    for kind in signature:
        if isinstance(kind, ArrayType):
            found += [ctypes.c_ssize_t] * (5 + 2 * kind.dimensions)
        elif isinstance(kind, TupleType):
            found += c_types(kind.fields)
        else:
            found.append(c_type(kind))
    return found


def c_type(dtype: str) -> Any:
    return np.ctypeslib.as_ctypes_type(np.dtype(dtype))


def field_names(signature: Signature) -> list[Any]:
    """Those of each named tuple. Machine code knows a field by its place, so it depends on their order."""
    tuples = [kind for kind in signature if isinstance(kind, TupleType)]
    return [(kind.python_class()._fields, field_names(kind.fields)) for kind in tuples]


def from_json(signature: list[Any]) -> Signature:
    """A signature that has been through JSON, which makes a list of every tuple."""
    return tuple(_type_from_json(kind) for kind in signature)


def _type_from_json(kind: Any) -> Type:
    if isinstance(kind, str):
        return kind
    if len(kind) == len(ArrayType._fields):
        return ArrayType(*kind)
    module, name, fields = kind
    return TupleType(module, name, from_json(fields))
