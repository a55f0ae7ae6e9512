"""Reading very many small files at once.

Python gives up the GIL at each call to the system, and threads then spend longer in handing it over than in reading.
So one kernel opens, reads and closes them all.
"""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.inputs.found import Found
from corpusdb.inputs.streams import HEAD_BYTES
from corpusdb.native.arrays import Array, offsets_of, pooled_empty, read_only
from corpusdb.native.compiling import intrinsic, kernel
from corpusdb.native.intrinsics import address, call

MIN_FILES = 32  # fewer are not worth compiling a kernel for
_OPEN_FLAGS = os.O_RDONLY | os.O_CLOEXEC


def is_small(found: Found) -> bool:
    """Whether it is a file of its own on a disk, and so short that its head is all of it."""
    file = found.file
    return found.stamp.size <= HEAD_BYTES and not file.member and not file.stamp


def contents_of(files: Sequence[Found]) -> pa.LargeBinaryArray:
    """The stored bytes of each of some small files; null if it cannot be read, or has not the size of its stamp.

    This raises no error. Reading such a file by itself, through its `Input`, says what is wrong.
    """
    paths = np.frombuffer(os.fsencode("".join([f"{found.file.path}\0" for found in files])), np.uint8)
    offsets = offsets_of(np.array([found.stamp.size for found in files], np.int64))
    data = pooled_empty(int(offsets[-1]) + 1, np.uint8)
    is_whole = np.empty(len(files), bool)
    _read_all(paths, _OPEN_FLAGS, read_only(offsets, np.int64), data, is_whole)
    buffers = [np.packbits(is_whole, bitorder="little"), offsets, data]
    return pa.Array.from_buffers(pa.large_binary(), len(files), [pa.py_buffer(each) for each in buffers])


@kernel()
def _read_all(paths: Array, flags: int, offsets: Array, data: Array, is_whole: Array) -> None:
    """Read each file into its stretch of `data` (uint8). `paths` (uint8) has a NUL after each path."""
    at = 0
    for file in range(len(is_whole)):
        size = offsets[file + 1] - offsets[file]
        descriptor = _open(paths, at, flags)
        is_whole[file] = False
        if descriptor >= 0:
            is_whole[file] = _read(data, offsets[file], size + 1, descriptor) == size  # a byte more shows growth
            _close(descriptor)
        while paths[at]:
            at += 1
        at += 1


@intrinsic
def _open(types: Any, paths: Any, start: Any, flags: Any) -> Any:
    """C's `open`, for the path that begins at `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        path = address(context, builder, signature, arguments, context.get_value_type(types.uint8))
        return call(builder, "open", context.get_value_type(types.intc), path, arguments[2])

    return types.intc(paths, start, types.intc), generate


@intrinsic
def _read(types: Any, data: Any, start: Any, most: Any, descriptor: Any) -> Any:
    """C's `read`, into `data` from `start` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = address(context, builder, signature, arguments, context.get_value_type(types.uint8))
        _, _, room, file = arguments
        return call(builder, "read", context.get_value_type(types.intp), file, place, room)

    return types.intp(data, start, types.intp, types.intc), generate


@intrinsic
def _close(types: Any, descriptor: Any) -> Any:
    """C's `close`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return call(builder, "close", context.get_value_type(types.intc), *arguments)

    return types.intc(types.intc), generate
