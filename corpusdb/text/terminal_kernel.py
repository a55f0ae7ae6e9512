"""Finding a terminal's escape codes among bytes. tests/text/test_scanning.py checks it against `TERMINAL_CODE`."""

import numpy as np

from corpusdb.native.arrays import Array, read_only
from corpusdb.native.compiling import kernel

_BELL = 0x07
_ESCAPE = 0x1B
_NO_CODE = 1  # the size of an escape that stands alone


def with_codes_blanked(data: Array, text_offsets: Array) -> Array:
    """UTF-8 texts (uint8) with a space for each byte of a code. Most have none, and are not copied."""
    if not _has_escape(data):
        return data
    blanked = data.copy()
    _blank_codes(blanked, text_offsets)
    return read_only(blanked, np.uint8)


@kernel()
def _has_escape(data: Array) -> bool:
    """With no early exit, the loop takes many bytes at a step."""
    found = False
    for at in range(len(data)):
        found |= data[np.uint64(at)] == _ESCAPE
    return found


@kernel()
def _blank_codes(data: Array, text_offsets: Array) -> None:
    """Overwrite each code with spaces. None runs on from one text into the next. text_offsets: int64 [text + 1]."""
    for text in range(len(text_offsets) - 1):
        end = text_offsets[text + 1]
        for at in range(text_offsets[text], end):
            if data[at] == _ESCAPE:
                data[at : at + _code_size(data, at, end)] = ord(" ")


@kernel(is_inlined=True)
def _code_size(data: Array, start: int, end: int) -> int:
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
