"""Control characters and a terminal's escape codes, as logs have them. The tokeniser takes them for white space.

The codes are those of ECMA-48 and xterm that programs commonly write. After any other escape, the rest is text.
"""

from corpusdb.text.spelling import SPACES

ESCAPE = "\x1b"
CONTROLS = "".join(map(chr, range(0x20))) + "\x7f"
# Each character that is white space by itself.
SEPARATORS = SPACES + "".join(control for control in CONTROLS if control not in SPACES)

_CONTROL_SEQUENCE = r"\[[0-?]*[ -/]*[@-~]"  # a colour, as in ESC [ 1;31 m, or a move of the cursor
_COMMAND = r"\][^\x00-\x1f]*(?:\x07|\x1b\\)"  # a window's title, or the address of a link
_CHARACTER_SET = r"[()][0-9AB]"  # `tput sgr0` writes ESC ( B
_MODE = r"[78=>]"  # saving the cursor, and the keypad's modes
# terminal_kernel.py finds the same among bytes.
TERMINAL_CODE = rf"\x1b(?:{_CONTROL_SEQUENCE}|{_COMMAND}|{_CHARACTER_SET}|{_MODE})"
