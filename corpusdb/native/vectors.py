"""A vector of 16 small integers as a Numba type, with what the kernel does to one.

Numba's loops over tags do not become vector code by themselves. These are LLVM's portable vector operations, which it
turns into whatever the CPU has. They are exact, or in a fixed order, so every CPU gives the same result.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from corpusdb.native.intrinsics import address, call

LANES = 16  # of int16
SCALE = 64  # integer steps per unit of weight
HOPELESS = 8 * SCALE  # a tag that trails the best by so much has odds of 0
_POWER_OF_TWO = (0.013534167, 0.052011464, 0.24144275, 0.69300383, 1.0000026)  # 2^x on [0, 1], to within 3e-6
_FRACTION_BITS, _ONE = 23, 127 << 23  # of a float32

_SHORT, _INT, _FLOAT = ir.IntType(16), ir.IntType(32), ir.FloatType()
_SHORTS, _INTS, _FLOATS = (ir.VectorType(kind, LANES) for kind in (_SHORT, _INT, _FLOAT))


class _Lanes(types.Type):
    pass


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _SHORTS)


def _all(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * LANES)


def _picked(builder: Any, vector: Any, lanes: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes)))


def _spread(builder: Any, value: Any) -> Any:
    return _picked(builder, builder.insert_element(_all(_SHORTS, 0), value, _INT(0)), [0] * LANES)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """From an element of the flattened array on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, signature, arguments, _SHORTS), align=2)

    return _lanes(array, index), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], address(context, builder, signature, arguments, _SHORTS), align=2)

    return types.void(array, index, _lanes), generate


@intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    return _lanes(_lanes, _lanes), lambda context, builder, signature, arguments: builder.add(*arguments)


@intrinsic
def lower(_: Any, first: Any, second: Any) -> Any:
    """In each lane, the lower of the two."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *arguments), *arguments)

    return _lanes(_lanes, _lanes), generate


@intrinsic
def highest(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call(builder, f"llvm.vector.reduce.smax.v{LANES}i16", _SHORT, *arguments)

    return types.int16(_lanes), generate


@intrinsic
def first_with(_: Any, vector: Any, value: Any) -> Any:
    """The first lane that holds the value, which one must."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        equal = builder.icmp_signed("==", arguments[0], _spread(builder, arguments[1]))
        return call(builder, f"llvm.cttz.i{LANES}", _SHORT, builder.bitcast(equal, _SHORT), ir.IntType(1)(1))

    return types.int16(_lanes, types.int16), generate


@intrinsic
def total_odds(_: Any, scores: Any, best: Any) -> Any:
    """The sum of exp((score - best) / SCALE)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        behind = builder.sub(_spread(builder, arguments[1]), arguments[0])  # right when read as unsigned
        is_near = builder.icmp_unsigned("<", behind, _all(_SHORTS, HOPELESS))
        behind = builder.zext(builder.select(is_near, behind, _all(_SHORTS, 8 * HOPELESS)), _INTS)
        # The power of two in fixed point: its whole part is a float's exponent, and a polynomial takes the rest.
        step = round(2**_FRACTION_BITS * math.log2(math.e) / SCALE)
        power = builder.sub(_all(_INTS, _ONE), builder.mul(behind, _all(_INTS, step)))
        rest = builder.sitofp(builder.and_(power, _all(_INTS, 2**_FRACTION_BITS - 1)), _FLOATS)
        rest, odds = builder.fmul(rest, _all(_FLOATS, 2.0**-_FRACTION_BITS)), _all(_FLOATS, _POWER_OF_TWO[0])
        for coefficient in _POWER_OF_TWO[1:]:
            odds = builder.fadd(builder.fmul(odds, rest), _all(_FLOATS, coefficient))
        odds = builder.fmul(odds, builder.bitcast(builder.and_(power, _all(_INTS, -(2**_FRACTION_BITS))), _FLOATS))
        while half := odds.type.count // 2:
            odds = builder.fadd(_picked(builder, odds, range(half)), _picked(builder, odds, range(half, 2 * half)))
        return builder.extract_element(odds, _INT(0))

    return types.float32(_lanes, types.int16), generate
