"""Arrays of one dimension in a file, laid out so that they can be used where the file is mapped.

The file is a line of JSON with each array's dtype and length, and then the arrays. Each part starts on a cache line.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from corpusdb.native.arrays import CACHE_LINE_BYTES, Array


def to_buffers(arrays: Sequence[Array]) -> list[Any]:
    """The file's content, in pieces. The arrays are not copied."""
    header = json.dumps([(array.dtype.str, len(array)) for array in arrays]).encode() + b"\n"
    buffers: list[Any] = [header, bytes(-len(header) % CACHE_LINE_BYTES)]
    for array in arrays:
        buffers += [np.ascontiguousarray(array).data, bytes(-array.nbytes % CACHE_LINE_BYTES)]
    return buffers


def arrays_in(content: Any) -> list[Array]:
    """The reverse of `to_buffers`, with no copy. Content that is cut short is a `ValueError`."""
    end = content.find(b"\n") + 1
    arrays = []
    for dtype, length in json.loads(content[:end]):
        start = end + -end % CACHE_LINE_BYTES
        arrays.append(np.frombuffer(content, dtype, length, start))
        end = start + arrays[-1].nbytes
    return arrays
