"""Parquet's encodings of values, as kernels. Each gives the body of one page, or a part of it.

`tests/store/test_parquet_writer.py` has Arrow, DuckDB and Polars read them back.
"""

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import Array, pooled_empty, read_only, utf8_buffers
from corpusdb.native.compiling import kernel
from corpusdb.native.intrinsics import put_eight_bytes
from corpusdb.store.parquet.thrift import varint, zigzag

# A packed value has at most 56 bits: with the 7 that may wait for their byte, they fit one word.
MAX_DELTA_RANGE = 1 << 55
_BLOCK = 256  # deltas that share a minimum
_MINIBLOCKS = 4  # in a block, each with a width of its own
_MINIBLOCK = _BLOCK // _MINIBLOCKS
_U = np.uint64


def _bit_packed_run(groups: int) -> bytes:
    """The header of a run of so many groups of eight values, in the RLE hybrid."""
    return varint(groups << 1 | 1)


def width_for(entries: int) -> int:
    """The bits of a code into a dictionary of this size."""
    return max(1, (entries - 1).bit_length())


def packed(codes: Array, width: int) -> bytes:
    """Codes of `width` bits each, as one bit-packed run of the RLE hybrid. No codes are no run: none may be empty."""
    if not len(codes):
        return b""
    groups = (len(codes) + 7) // 8
    out = np.zeros(groups * width + 8, np.uint8)
    if width in (8, 16):  # whole bytes need no packing
        out[: len(codes) * width // 8].view(f"<u{width // 8}")[:] = codes
    else:
        _put_bits(read_only(codes, np.int32), width, out, 0)
    return _bit_packed_run(groups) + out[: groups * width].data


def repeated(codes: Array, lengths: Array, width: int) -> bytes:
    """Codes of `width` bits that each stand for so many rows, as runs of the RLE hybrid.

    A run is twice its length as a varint, and then its code in whole bytes.
    """
    headers = lengths.astype(np.int64) << 1
    remainders = headers[:, None] >> np.arange(0, int(headers.max()).bit_length(), 7)  # [run, byte of its varint]
    varints = (remainders & 0x7F | (remainders > 0x7F) << 7).astype(np.uint8)
    code_bytes = codes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, : (width + 7) // 8]
    is_kept = np.hstack([remainders > 0, np.ones(code_bytes.shape, bool)])
    return np.hstack([varints, code_bytes])[is_kept].tobytes()


def dictionary_codes(codes: Array, width: int) -> bytes:
    """RLE_DICTIONARY: the codes' width, and then the codes."""
    return bytes([width]) + packed(codes, width)


def definition_levels(is_valid: Array) -> bytes:
    """A bit for each value that says whether it is not null, after their length in bytes."""
    if is_valid.all():
        return _after_its_length(varint(len(is_valid) << 1) + b"\1")
    bits = np.packbits(is_valid, bitorder="little")
    return _after_its_length(_bit_packed_run(len(bits)) + bits.data)


def definition_levels_of_runs(is_valid: Array, lengths: Array) -> bytes:
    """The same for runs of values."""
    starts = np.flatnonzero(np.diff(is_valid, prepend=~is_valid[:1]))  # neighbours that are alike make one run
    return _after_its_length(repeated(is_valid[starts], np.add.reduceat(lengths, starts), width=1))


def _after_its_length(levels: bytes) -> bytes:
    return len(levels).to_bytes(4, "little") + levels


def deltas(values: Array) -> bytes:
    """DELTA_BINARY_PACKED. The values must lie within `MAX_DELTA_RANGE` of each other."""
    header = varint(_BLOCK) + varint(_MINIBLOCKS) + varint(len(values)) + zigzag(int(values[0]))
    out = pooled_empty(8 * (len(values) + 2 * _BLOCK), np.uint8)
    steps = np.empty(_BLOCK, np.int64)
    size = _delta_blocks(read_only(values, np.int64), steps, out)
    return header + out[:size].data


def plain_strings(strings: pa.Array) -> bytes:
    """PLAIN: each string after its length."""
    data, offsets = utf8_buffers(strings)
    out = pooled_empty(len(data) + 4 * len(strings), np.uint8)
    _length_prefixed(read_only(data, np.uint8), read_only(offsets, np.int64), out)
    return out.tobytes()


@kernel(is_inlined=True)
def _put_bits(values: Array, width: int, out: Array, start: int) -> int:
    """Pack integers into `out` (uint8) from `start` on, the low bits first. Returns where they end.

    Up to 8 bytes past the end are overwritten.
    """
    at = _U(start)
    waiting = _U(0)  # the bits that do not yet fill a byte
    count = _U(0)
    for value in values:
        waiting |= _U(value) << count
        count += _U(width)
        put_eight_bytes(out, at, waiting)
        at += count >> _U(3)
        waiting >>= count & _U(56)
        count &= _U(7)
    return int(np.int64(at))


@kernel(is_inlined=True)
def _put_zigzag(value: int, out: Array, at: int) -> int:
    """As `thrift.zigzag`. Returns where it ends."""
    number = (value << 1) ^ (value >> 63)
    while number > 0x7F:
        out[at] = number & 0x7F | 0x80
        number >>= 7
        at += 1
    out[at] = number
    return at + 1


@kernel()
def _delta_blocks(values: Array, steps: Array, out: Array) -> int:
    """Write the steps between `values` (int64) into `out` (uint8), and return their size.

    A block is its least step, the width of each miniblock, and then each step's excess over the least. `steps` is
    room for one block.
    """
    at = 0
    for first in range(1, len(values), _BLOCK):
        size = min(_BLOCK, len(values) - first)
        least = values[first] - values[first - 1]
        for n in range(size):
            steps[n] = values[_U(first + n)] - values[_U(first + n - 1)]
            least = min(least, steps[n])
        for n in range(size, _BLOCK):
            steps[n] = least
        widths_at = _put_zigzag(least, out, at)
        at = widths_at + _MINIBLOCKS
        for number in range(_MINIBLOCKS):
            miniblock = steps[number * _MINIBLOCK : (number + 1) * _MINIBLOCK]
            all_bits = 0
            for n in range(_MINIBLOCK):
                miniblock[n] -= least
                all_bits |= miniblock[n]
            width = 0
            while all_bits >> width:
                width += 1
            out[widths_at + number] = width
            if width:
                at = _put_bits(miniblock, width, out, at)
    return at


@kernel()
def _length_prefixed(data: Array, offsets: Array, out: Array) -> None:
    """Copy strings, given as `utf8_buffers` gives them, into `out` (uint8), each after four bytes of length."""
    for row in range(len(offsets) - 1):
        length = offsets[row + 1] - offsets[row]
        for n in range(4):
            out[_U(offsets[row] + 4 * row + n)] = length >> 8 * n
        for at in range(offsets[row], offsets[row + 1]):
            out[_U(at + 4 * row + 4)] = data[_U(at)]
