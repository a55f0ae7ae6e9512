"""Machine operations for kernels that Numba does not offer. LLVM has them on every CPU.

An `@intrinsic` function runs while a kernel is compiled, with Numba's `types` and the types of the arguments. It
returns its signature and a function that generates its LLVM code. A kernel calls it without `types`.
"""

import sys
from typing import Any

from llvmlite import ir

from corpusdb.native.compiling import intrinsic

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
    element = builder.gep(data, [context.cast(builder, index, index_type, index_type.from_bitwidth(64))])
    return builder.bitcast(element, kind.as_pointer())


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Generate a call to one of LLVM's own functions. `result` is the type that it returns."""
    function_type = ir.FunctionType(result, [argument.type for argument in arguments])
    function = builder.module.globals.get(name) or ir.Function(builder.module, function_type, name)
    return builder.call(function, arguments)


@intrinsic
def flattened(types: Any, array: Any) -> Any:
    """A contiguous array with one dimension. Numba's `ravel` is slow to compile, and `reshape` needs its runtime."""
    flat_type = types.Array(array.dtype, 1, "C", readonly=not array.mutable)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = context.make_array(array)(context, builder, arguments[0])
        flat = context.make_array(flat_type)(context, builder)
        layout = {"shape": [whole.nitems], "strides": [whole.itemsize], "itemsize": whole.itemsize}
        context.populate_array(flat, data=whole.data, meminfo=None, **layout)
        return flat._getvalue()

    return (flat_type(array), generate) if array.is_c_contig else None


@intrinsic
def eight_bytes(types: Any, array: Any, index: Any) -> Any:
    """The eight bytes from `index` on as a little-endian number. They must all be inside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = address(context, builder, signature, arguments, _WORD)
        word = builder.load(pointer, align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.uint64(array, index), generate


@intrinsic
def put_eight_bytes(types: Any, array: Any, index: Any, word: Any) -> Any:
    """Write a number as eight little-endian bytes from `index` on. They must all be inside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _, _, value = arguments
        little_endian = value if sys.byteorder == "little" else builder.bswap(value)
        pointer = address(context, builder, signature, arguments, _WORD)
        builder.store(little_endian, pointer, align=1)

    return types.void(array, index, types.uint64), generate


@intrinsic
def prefetch(types: Any, array: Any, index: Any) -> Any:
    """Start to bring an element of the flattened array into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = address(context, builder, signature, arguments, _BYTE)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, *_PREFETCH_OPTIONS)

    return types.void(array, index), generate


@intrinsic
def high_product(types: Any, left: Any, right: Any) -> Any:
    """The upper 64 bits of the product of two unsigned numbers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        factors = [builder.zext(argument, wide) for argument in arguments]
        product = builder.mul(*factors)
        return builder.trunc(builder.lshr(product, wide(64)), _WORD)

    return types.uint64(types.uint64, types.uint64), generate


@intrinsic
def lowest_bit(types: Any, word: Any) -> Any:
    """The index of the lowest bit that is set; 64 if none is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        zero_is_undefined = ir.IntType(1)(False)
        return builder.cttz(arguments[0], zero_is_undefined)

    return types.uint64(types.uint64), generate


@intrinsic
def bit_count(types: Any, word: Any) -> Any:
    """The number of bits that are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.uint64(types.uint64), generate
