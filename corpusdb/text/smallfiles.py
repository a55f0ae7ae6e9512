"""Reading the small files that people edit by hand: lexicons, tag maps, rules and packs."""

import re
from pathlib import Path

from corpusdb.errors import InputError, UsageError
from corpusdb.text import encodings


def read_lines(path: Path | str) -> list[str]:
    """The file's lines, from UTF-8 or UTF-16 with any line ends. A code page is never guessed here."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    encoding = encodings.from_mark(data[: encodings.HEAD_BYTES]) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(path, line, "not UTF-8. Save the file as UTF-8.") from None
    return re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))
