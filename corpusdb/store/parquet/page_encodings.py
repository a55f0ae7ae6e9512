"""Parquet's encodings of values, as kernels. Each gives the body of one page."""

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array, pooled_empty, read_only, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import put_eight_bytes

WIDEST = 56  # bits; with the 7 that may wait for their byte, they fit one word
_BLOCK, _MINIBLOCKS = 256, 4
_MINIBLOCK = _BLOCK // _MINIBLOCKS
_U = np.uint64


def varint(number: int) -> bytes:
    groups = [number >> shift & 0x7F for shift in range(0, max(1, number.bit_length()), 7)]
    return bytes([*(group | 0x80 for group in groups[:-1]), groups[-1]])


def zigzag(number: int) -> bytes:
    return varint(2 * number if number >= 0 else -2 * number - 1)


def packed(codes: Array, width: int) -> bytes:
    """The RLE hybrid, as one bit-packed run."""
    groups = -(-len(codes) // 8)
    out = np.zeros(groups * width + 8, np.uint8)
    _pack(read_only(codes, np.int32), width, out, 0)
    return varint(groups << 1 | 1) + out[: groups * width].data


def deltas(values: Array) -> bytes:
    """DELTA_BINARY_PACKED. The values must lie within 2^(WIDEST - 1) of each other."""
    out = pooled_empty(8 * (len(values) + 2 * _BLOCK), np.uint8)
    head = varint(_BLOCK) + varint(_MINIBLOCKS) + varint(len(values)) + zigzag(int(values[0]))
    return head + out[: _deltas(read_only(values, np.int64), out)].data


def plain_strings(strings: pa.Array) -> bytes:
    """Each string after its length."""
    data, offsets = utf8_buffers(strings)
    out = pooled_empty(len(data) + 4 * len(strings), np.uint8)
    _prefixed(read_only(data, np.uint8), read_only(offsets, np.int64), out)
    return out.tobytes()


@kernel(inline="always")
def _put(values: Array, width: int, out: Array, start: int) -> int:
    """Pack from `start` on, the low bits first. Up to 8 bytes past the end are overwritten."""
    at, waiting, count = _U(start), _U(0), _U(0)
    for value in values:
        waiting |= _U(value) << count
        count += _U(width)
        put_eight_bytes(out, at, waiting)
        at, waiting, count = at + (count >> _U(3)), waiting >> (count & _U(56)), count & _U(7)
    return int(np.int64(at))


@kernel()
def _pack(codes: Array, width: int, out: Array, start: int) -> int:
    return _put(codes, width, out, start)


@kernel()
def _deltas(values: Array, out: Array) -> int:
    steps, at = np.empty(_BLOCK, np.int64), 0
    for first in range(1, len(values), _BLOCK):
        size, least = min(_BLOCK, len(values) - first), np.iinfo(np.int64).max
        for n in range(size):
            steps[n] = values[_U(first + n)] - values[_U(first + n - 1)]
            least = min(least, steps[n])
        steps[size:] = least
        number = (least << 1) ^ (least >> 63)
        while number > 0x7F:
            out[at], at, number = number & 0x7F | 0x80, at + 1, number >> 7
        out[at], widths, at = number, at + 1, at + 1 + _MINIBLOCKS
        for part in range(_MINIBLOCKS):
            own, bits, width = steps[part * _MINIBLOCK : (part + 1) * _MINIBLOCK], 0, 0
            for n in range(_MINIBLOCK):
                own[n] -= least
                bits |= own[n]
            while bits >> width:
                width += 1
            out[widths + part] = width
            if width:
                at = _put(own, width, out, at)
    return at


@kernel()
def _prefixed(data: Array, offsets: Array, out: Array) -> None:
    for row in range(len(offsets) - 1):
        for n in range(4):
            out[_U(offsets[row] + 4 * row + n)] = offsets[row + 1] - offsets[row] >> 8 * n
        for at in range(offsets[row], offsets[row + 1]):
            out[_U(at + 4 * row + 4)] = data[_U(at)]
