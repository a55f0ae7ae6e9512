"""Measuring a terminal's escape code among bytes. tests/text/test_scanning.py checks it against `TERMINAL_CODE`."""

from corpusdb.native.arrays import Array
from corpusdb.native.compiling import kernel

_BELL = 0x07
_ESCAPE = 0x1B
_NO_CODE = 1  # the size of an escape that stands alone


@kernel()
def code_size(data: Array, start: int, end: int) -> int:
    """The bytes of the code whose escape is at `start` in `data` (uint8). It must be whole before `end`."""
    if start + 1 == end:
        return _NO_CODE
    kind = data[start + 1]
    at = start + 2
    if kind in (ord("7"), ord("8"), ord("="), ord(">")):
        return 2
    if kind in (ord("("), ord(")")):
        if at < end and (ord("0") <= data[at] <= ord("9") or ord("A") <= data[at] <= ord("B")):
            return 3
    elif kind == ord("["):
        while at < end and ord("0") <= data[at] <= ord("?"):
            at += 1
        while at < end and ord(" ") <= data[at] <= ord("/"):
            at += 1
        if at < end and ord("@") <= data[at] <= ord("~"):
            return at + 1 - start
    elif kind == ord("]"):
        while at < end and data[at] >= ord(" "):
            at += 1
        if at < end and data[at] == _BELL:
            return at + 1 - start
        if at + 1 < end and data[at] == _ESCAPE and data[at + 1] == ord("\\"):
            return at + 2 - start
    return _NO_CODE
