"""A vector of 16 int16 lanes as a Numba type, with the operations that `auto`'s tagging kernel needs.

Numba's loops over tags do not become vector code by themselves. These are LLVM's portable vector operations, which it
turns into whatever the CPU has. They are exact, or in a fixed order, so every CPU gives the same result.

Each operation is an intrinsic, as in native/intrinsics.py, and can be called only inside a kernel.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir

from corpusdb.native.compiling import intrinsic
from corpusdb.native.intrinsics import address, call

LANES = 16
SCALE = 64  # lanes hold scores in fixed point, with so many steps to 1
NEGLIGIBLE_GAP = 8 * SCALE  # a score that trails the best by so many steps has odds of 0

# In place of a negligible gap. Its odds, exp(-64), vanish in any sum, but are still a normal float32.
_VANISHING_GAP = 64 * SCALE
_POWER_OF_TWO = (0.013534167, 0.052011464, 0.24144275, 0.69300383, 1.0000026)  # 2^x on [0, 1], to within 3e-6
# A float32 has 23 bits of fraction, and above them its exponent plus 127.
_FRACTION_BITS = 23
_FRACTION_MASK = 2**_FRACTION_BITS - 1
_BITS_OF_ONE = 127 << _FRACTION_BITS

_SHORT = ir.IntType(16)
_INT = ir.IntType(32)
_SHORTS = ir.VectorType(_SHORT, LANES)
_INTS = ir.VectorType(_INT, LANES)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_ALIGNMENT = 2  # bytes: a vector may start at any int16


@intrinsic
def load(types: Any, array: Any, index: Any) -> Any:
    """The vector that starts at an element of the flattened array. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = address(context, builder, signature, arguments, _SHORTS)
        return builder.load(pointer, align=_ALIGNMENT)

    vector = types.vector(LANES)
    return vector(array, index), generate


@intrinsic
def store(types: Any, array: Any, index: Any, vector: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _array, _index, lanes = arguments
        pointer = address(context, builder, signature, arguments, _SHORTS)
        builder.store(lanes, pointer, align=_ALIGNMENT)

    return types.void(array, index, types.vector(LANES)), generate


@intrinsic
def add(types: Any, first: Any, second: Any) -> Any:
    """In each lane, the sum. It wraps around on overflow."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.add(*arguments)

    vector = types.vector(LANES)
    return vector(vector, vector), generate


@intrinsic
def minimum(types: Any, first: Any, second: Any) -> Any:
    """In each lane, the lower of the two."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = arguments
        return builder.select(builder.icmp_signed("<", left, right), left, right)

    vector = types.vector(LANES)
    return vector(vector, vector), generate


@intrinsic
def highest(types: Any, vector: Any) -> Any:
    """The highest value in any lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return call(builder, f"llvm.vector.reduce.smax.v{LANES}i16", _SHORT, *arguments)

    return types.int16(types.vector(LANES)), generate


@intrinsic
def first_lane_with(types: Any, vector: Any, value: Any) -> Any:
    """The first lane that holds the value, which one must."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes, wanted = arguments
        is_equal = builder.icmp_signed("==", lanes, _broadcast(builder, wanted))
        bit_per_lane = builder.bitcast(is_equal, _SHORT)
        is_never_zero = ir.IntType(1)(1)
        return call(builder, f"llvm.cttz.i{LANES}", _SHORT, bit_per_lane, is_never_zero)

    return types.int16(types.vector(LANES), types.int16), generate


@intrinsic
def total_odds(types: Any, scores: Any, best: Any) -> Any:
    """The sum of exp((score - best) / SCALE) over the lanes: a softmax's denominator. No score may exceed `best`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes, best_score = arguments
        gaps = builder.sub(_broadcast(builder, best_score), lanes)  # may overflow, but is right when read as unsigned
        is_near = builder.icmp_unsigned("<", gaps, _constant(_SHORTS, NEGLIGIBLE_GAP))
        gaps = builder.select(is_near, gaps, _constant(_SHORTS, _VANISHING_GAP))
        return _sum_of_lanes(builder, _odds(builder, builder.zext(gaps, _INTS)))

    return types.float32(types.vector(LANES), types.int16), generate


def _odds(builder: Any, gaps: Any) -> Any:
    """exp(-gap / SCALE) in each lane, as a power of two.

    The exponent is worked out in fixed point, with a float32's layout. Its whole part is then already the bits of a
    float, and a polynomial gives two to the power of its fraction.
    """
    per_step = round(2**_FRACTION_BITS * math.log2(math.e) / SCALE)
    exponent = builder.sub(_constant(_INTS, _BITS_OF_ONE), builder.mul(gaps, _constant(_INTS, per_step)))

    fraction = builder.sitofp(builder.and_(exponent, _constant(_INTS, _FRACTION_MASK)), _FLOATS)
    fraction = builder.fmul(fraction, _constant(_FLOATS, 2.0**-_FRACTION_BITS))
    leading, *others = _POWER_OF_TWO
    power_of_fraction = _constant(_FLOATS, leading)
    for coefficient in others:  # Horner's rule
        power_of_fraction = builder.fadd(builder.fmul(power_of_fraction, fraction), _constant(_FLOATS, coefficient))

    power_of_whole = builder.bitcast(builder.and_(exponent, _constant(_INTS, ~_FRACTION_MASK)), _FLOATS)
    return builder.fmul(power_of_fraction, power_of_whole)


def _sum_of_lanes(builder: Any, floats: Any) -> Any:
    """Add the vector's two halves until one lane is left, which fixes the order of the additions."""
    while floats.type.count > 1:
        size = floats.type.count
        lower_half = _shuffled(builder, floats, range(size // 2))
        upper_half = _shuffled(builder, floats, range(size // 2, size))
        floats = builder.fadd(lower_half, upper_half)
    return builder.extract_element(floats, _INT(0))


def _constant(kind: Any, value: float) -> Any:
    return ir.Constant(kind, [value] * LANES)


def _broadcast(builder: Any, value: Any) -> Any:
    """A vector with the same int16 in every lane."""
    in_first_lane = builder.insert_element(_constant(_SHORTS, 0), value, _INT(0))
    return _shuffled(builder, in_first_lane, [0] * LANES)


def _shuffled(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    """A vector of the given lanes of another."""
    indices = ir.Constant(ir.VectorType(_INT, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, indices)
