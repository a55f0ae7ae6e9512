"""Adding one row of float32 to another inside a kernel, several numbers at a time.

Numba's own loop over a short row takes them one by one. Each number gets the same two roundings here as it would there,
so every CPU gives the same result.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from corpusdb.native.arrays import Array
from corpusdb.native.compiling import intrinsic, kernel

_LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), _LANES)
_ALIGNMENT = 4  # bytes: a vector may start at any float32
_U = np.uint64  # an unsigned index spares Numba's test for a negative one


@kernel(is_inlined=True)
def add_scaled(target: Array, source: Array, factor: np.float32) -> None:
    """`target += factor * source`, for contiguous rows of one length."""
    length = _U(len(target))
    at = _U(0)
    while at + _U(_LANES) <= length:
        _add_scaled_lanes(target, source, at, factor)
        at += _U(_LANES)
    while at < length:
        target[at] += factor * source[at]
        at += _U(1)


@intrinsic
def _add_scaled_lanes(types: Any, target: Any, source: Any, index: Any, factor: Any) -> Any:
    """The same for `_LANES` numbers from `index` on. Bounds are not checked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        *rows, start, scalar = arguments
        pointers = []
        for row_type, row in zip((target, source), rows, strict=True):
            data = context.make_array(row_type)(context, builder, row).data
            pointers.append(builder.bitcast(builder.gep(data, [start]), _FLOATS.as_pointer()))
        sums, terms = (builder.load(pointer, align=_ALIGNMENT) for pointer in pointers)
        factors = ir.Constant(_FLOATS, None)
        for lane in range(_LANES):
            factors = builder.insert_element(factors, scalar, ir.IntType(32)(lane))
        builder.store(builder.fadd(sums, builder.fmul(factors, terms)), pointers[0], align=_ALIGNMENT)

    return types.void(target, source, types.uint64, types.float32), generate
