"""Machine operations for kernels that Numba does not offer. LLVM has them on every CPU.

Numba calls an `@intrinsic` function while it compiles, with a typing context and the types of the arguments. The
function returns its signature and a function that generates its LLVM code. A kernel calls it without the context.
"""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_BYTE = ir.IntType(8)
_INT = ir.IntType(32)
_WORD = ir.IntType(64)
_PREFETCH_OPTIONS = (_INT(0), _INT(3), _INT(1))  # for reading, into the nearest cache, as data


def address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """A pointer to an element of a flattened array, for an intrinsic whose arguments start (array, index).

    `kind` is the LLVM type that it points to.
    """
    array_type, index_type = signature.args[:2]
    array, index = arguments[:2]
    data = context.make_array(array_type)(context, builder, array).data
    element = builder.gep(data, [context.cast(builder, index, index_type, types.int64)])
    return builder.bitcast(element, kind.as_pointer())


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Generate a call to one of LLVM's own functions. `result` is the type that it returns."""
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, function_type, name)
    return builder.call(function, arguments)


@intrinsic
def eight_bytes(_: Any, array: Any, index: Any) -> Any:
    """The eight bytes from `index` on as a little-endian number. They must all be inside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = address(context, builder, signature, arguments, _WORD)
        word = builder.load(pointer, align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.uint64(array, index), generate


@intrinsic
def put_eight_bytes(_: Any, array: Any, index: Any, word: Any) -> Any:
    """Write a number as eight little-endian bytes from `index` on. They must all be inside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, _, value = arguments
        little_endian = value if sys.byteorder == "little" else builder.bswap(value)
        pointer = address(context, builder, signature, arguments, _WORD)
        builder.store(little_endian, pointer, align=1)

    return types.void(array, index, types.uint64), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element of the flattened array into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = address(context, builder, signature, arguments, _BYTE)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, *_PREFETCH_OPTIONS)

    return types.void(array, index), generate


@intrinsic
def high_product(_: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two unsigned numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        factors = [builder.zext(argument, wide) for argument in arguments]
        product = builder.mul(*factors)
        return builder.trunc(builder.lshr(product, wide(64)), _WORD)

    return types.uint64(types.uint64, types.uint64), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The index of the lowest bit that is set; 64 if none is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = ir.IntType(1)(False)
        return builder.cttz(arguments[0], zero_is_undefined)

    return types.uint64(types.uint64), generate


@intrinsic
def bit_count(_: Any, word: Any) -> Any:
    """The number of bits that are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.uint64(types.uint64), generate
