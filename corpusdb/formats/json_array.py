"""JSON that is not an object a line: an array of objects, or objects that are spread over lines."""

import json
import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Block, Format, ReadContext, split_blocks
from corpusdb.formats.jsonl import JsonLines
from corpusdb.inputs.streams import Input

_BETWEEN = re.compile(r"[\s,\ufeff]*")


class JsonArray(JsonLines):
    """It is read as JSON Lines, in which each object's number stands for its line."""

    name = "json"
    suffixes = (".json",)
    checks_bytes = False
    can_write = False

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        return self if re.match(r"\s*(\[|\{\s*\n)", head) else JsonLines()

    def recognises(self, head: str) -> bool:
        return bool(re.match(r'\s*\[\s*\{\s*"[^"\n]*"\s*:', head))

    def is_cut_off(self, last_line: bytes) -> bool:
        return False

    def check(self, file: Input, context: ReadContext) -> None:
        for _ in _objects(file):
            pass

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        return split_blocks(_objects(file), file, source, size, lambda data: data.rfind(b"\n") + 1, "an object")


def _objects(file: Input) -> Iterator[bytes]:
    pieces, decode = file.decoded(), json.JSONDecoder().raw_decode
    text, at, line, is_open = "", 0, 1, False
    while True:
        at = _BETWEEN.match(text, at).end()  # type: ignore[union-attr]
        if text[at : at + 1] == ("]" if is_open else "["):
            at, is_open = at + 1, not is_open
            continue
        try:
            end = decode(text, at)[1]
        except (ValueError, RecursionError) as error:
            line += text.count("\n", 0, at)
            more = next(filter(None, pieces), "") if len(text) - at <= MAX_RECORD_BYTES else ""
            if not more and at == len(text) and not is_open:
                return
            if not more:
                line += text.count("\n", at, getattr(error, "pos", at))
                cause = "it ends before its ]" if at == len(text) else getattr(error, "msg", "it is nested too deeply")
                raise InputError(file.name, line, f"not valid JSON ({cause}). Mend it, or fetch it again.") from None
            text, at = text[at:] + more, 0
        else:
            yield text[at:end].replace("\n", " ").replace("\r", " ").encode() + b"\n"
            at = end
