"""Machine operations that Numba does not offer. LLVM has them on every CPU."""

import sys
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_BYTE, _INT, _WORD = ir.IntType(8), ir.IntType(32), ir.IntType(64)


def address(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    """For a call that starts (array, index): a pointer to a `kind` at that element of the flattened array."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def eight_bytes(_: Any, array: Any, index: Any) -> Any:
    """The eight bytes from `index` on as one number, the first lowest. They must all be inside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = builder.load(address(context, builder, signature, arguments, _WORD), align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.uint64(array, index), generate


@intrinsic
def put_eight_bytes(_: Any, array: Any, index: Any, word: Any) -> Any:
    """The reverse of `eight_bytes`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        ordered = arguments[2] if sys.byteorder == "little" else builder.bswap(arguments[2])
        builder.store(ordered, address(context, builder, signature, arguments, _WORD), align=1)

    return types.void(array, index, types.uint64), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring an element of the flattened array into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        for_reading, keep_close, as_data = _INT(0), _INT(3), _INT(1)
        pointer = address(context, builder, signature, arguments, _BYTE)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, for_reading, keep_close, as_data)

    return types.void(array, index), generate


@intrinsic
def high_product(_: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two unsigned numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), _WORD)

    return types.uint64(types.uint64, types.uint64), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The number of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.uint64(types.uint64), generate
