"""JSON that is not an object a line: an array of objects, or objects that are spread over lines."""

import json
import re
from collections.abc import Iterator

import msgspec

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Block, Format, ReadContext
from corpusdb.formats.common.blocks import after_last_line, split_blocks, too_long
from corpusdb.formats.jsonl import START_OF_OBJECT, JsonLines
from corpusdb.inputs.streams import Input

_SEPARATORS = re.compile(r"[\s,\ufeff]*")  # what may lie between two objects
_GROWTH = 4


class JsonArray(JsonLines):
    """It is turned into JSON Lines, and read as that. So each object's number stands for its line."""

    name = "json"
    suffixes = (".json",)
    checks_bytes = False
    can_write = False
    clue = r"^\s*\["

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """Many a .json file is really JSON Lines."""
        is_array_or_indented = re.match(r"\s*(\[|\{\s*\n)", head)
        return self if is_array_or_indented else JsonLines()

    def recognises(self, head: str) -> bool:
        return bool(re.match(rf"\s*\[{START_OF_OBJECT}", head))

    def is_cut_off(self, last_line: bytes) -> bool:
        """The last line does not tell. `check` finds out."""
        return False

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in _objects_as_lines(file):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        lines = _objects_as_lines(file)
        return split_blocks(lines, file, source=source, size=size, last_boundary=after_last_line, unit="an object")


def _objects_as_lines(file: Input) -> Iterator[bytes]:
    """Each value of the file, or of its outermost arrays, on one line.

    The file is never in memory as a whole. When a value fails to parse, more text is fetched and it is tried again.
    """
    pieces = filter(None, file.decoded())
    decoder = json.JSONDecoder()
    text = ""
    start = 0  # in `text`, of what is not yet parsed
    line = 1  # at which `text` begins
    is_in_array = False
    while True:
        start = _skip_separators(text, start)
        if text.startswith("]" if is_in_array else "[", start):
            is_in_array = not is_in_array
            start += 1
            continue
        if start == len(text):
            line += text.count("\n")
            text = next(pieces, "")
            start = 0
            if text:
                continue
            if is_in_array:
                raise _invalid(file, line, "it ends before its ]")
            return
        try:
            _, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            line += text.count("\n", 0, start)
            unparsed = text[start:]
            text = _with_more(unparsed, pieces)
            if len(text) > MAX_RECORD_BYTES and _is_unfinished(text):
                raise too_long(file, line, "an object") from None
            if len(text) == len(unparsed):
                raise _invalid(file, line + unparsed.count("\n", 0, error.pos - start), error.msg) from None
            start = 0
        except (ValueError, RecursionError):
            cause = "it is nested too deeply, or a number has thousands of digits"
            raise _invalid(file, line + text.count("\n", 0, start), cause) from None
        else:
            yield text[start:end].replace("\n", " ").replace("\r", " ").encode() + b"\n"
            start = end


def _with_more(text: str, pieces: Iterator[str]) -> str:
    """The start of a value, and more of the file until that value is whole. Past the limit, nothing is added.

    It grows by a factor, which keeps the repeated tries linear.
    """
    while len(text) <= MAX_RECORD_BYTES:
        goal = min(_GROWTH * len(text), MAX_RECORD_BYTES)
        parts = [text]
        size = len(text)
        while size <= goal and (piece := next(pieces, "")):
            parts.append(piece)
            size += len(piece)
        text = "".join(parts)
        if size <= goal or not _is_unfinished(text):
            break
    return text


def _is_unfinished(text: str) -> bool:
    """Whether the text is sure to end inside its first value. Unlike parsing, this builds none of that value."""
    try:
        msgspec.json.decode(text, type=msgspec.Raw)
    except (msgspec.DecodeError, RecursionError) as error:
        return "truncated" in str(error)
    return False


def _skip_separators(text: str, start: int) -> int:
    found = _SEPARATORS.match(text, start)
    return found.end() if found else start


def _invalid(file: Input, line: int, cause: str) -> InputError:
    return InputError(file.name, line, f"not valid JSON ({cause}). Mend it, or fetch it again.")
