"""Moving a column's codes to another dictionary.

`tests/store/test_portable_parquet.py` has the columns read back.
"""

import numpy as np

from corpusdb.native.arrays import Array, read_only
from corpusdb.native.compiling import kernel

NULL = -1  # as a new code
_U = np.uint64


def used_entries(codes: Array, entries: int) -> Array:
    """For each of a dictionary's entries, whether any of the codes stands for it."""
    is_used = np.zeros(entries, bool)
    _mark(read_only(codes, np.int32), is_used)
    return is_used


def recoded(codes: Array, new_codes: Array) -> tuple[Array, Array]:
    """Look each code up in `new_codes`. Returns whether each row is not null, and the codes of those that are not."""
    is_valid = np.empty(len(codes), bool)
    valid_codes = np.empty(len(codes), np.int32)
    count = _look_up(read_only(codes, np.int32), read_only(new_codes, np.int32), is_valid, valid_codes)
    return is_valid, valid_codes[:count]


@kernel()
def _mark(codes: Array, is_used: Array) -> None:
    for code in codes:
        is_used[_U(code)] = True


@kernel()
def _look_up(codes: Array, new_codes: Array, is_valid: Array, valid_codes: Array) -> int:
    """Fill `is_valid` (bool) and `valid_codes` (int32), which are as long as `codes`. Returns how many are valid."""
    count = 0
    for row in range(len(codes)):
        code = new_codes[_U(codes[row])]
        is_valid[row] = code != NULL
        valid_codes[_U(count)] = code
        count += code != NULL
    return count
