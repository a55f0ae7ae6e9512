"""From JSON Lines to documents. An object's text field is tokenised, and its other fields become metadata."""

import json
from contextlib import suppress
from typing import Any

import msgspec
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common import records
from corpusdb.formats.common.base import Batch, Block, ReadContext
from corpusdb.formats.common.metadata_values import TEXT, Column, column_of_values, ids_of
from corpusdb.formats.common.records import Field, Records, name_key

MAX_NESTING = 100
MAX_FIELDS = 1_000  # distinct field names in one shard; each becomes a column
_QUOTED_CHARS = 40  # of a value, in a message
_LONG_LINE = 1 << 20  # bytes; its fields are counted before any is built
_TOO_MANY_FIELDS = f"over {MAX_FIELDS:,} different fields. Nest the rare ones in one field."
_decode = msgspec.json.Decoder().decode

JsonObject = dict[str, Any]


def read_objects(blocks: list[Block[bytes]], context: ReadContext) -> Batch:
    collector = _Collector(context)
    for block in blocks:
        collector.add_block(block)
    fields = _fields_of(collector.objects, list(collector.names), records.id_column(context))
    texts = pa.array(collector.texts, pa.string())
    return records.documents_batch([Records(collector.doc_ids, texts, fields)], context)


class _Collector:
    """Parses lines, and gathers what they hold.

    Nearly every line is well formed, and has only fields that were seen before, so it takes a fast path. Any other
    line is parsed again, more slowly and leniently, and is then either accepted or rejected with a reason.
    """

    def __init__(self, context: ReadContext) -> None:
        self.context = context
        self.text_field = records.text_column(context)
        self.required_id_field = context.options.get("id_column")
        self.nested_paths = records.nested_columns(context)
        self.doc_ids: list[int] = []
        self.texts: list[str] = []
        self.objects: list[JsonObject] = []  # without their texts
        self.names: dict[str, None] = {}  # of those objects' fields, as an ordered set

    def add_block(self, block: Block[bytes]) -> None:
        doc_id_base = block.doc_id(0)
        for number, line in enumerate(block.data.split(b"\n"), block.line):
            if len(line) > _LONG_LINE and _has_too_many_fields(line):
                self.context.reject(block.source, InputError(block.name, number, _TOO_MANY_FIELDS), line)
                continue
            if not self._add_quickly(line):
                if not line.strip():
                    continue
                try:
                    self._add_carefully(line)
                except ValueError as error:
                    self.context.reject(block.source, InputError(block.name, number, str(error)), line)
                    continue
            self.doc_ids.append(doc_id_base + number)

    def _add_quickly(self, line: bytes) -> bool:
        """Add a line's text and object if nothing about it is unusual, and say whether that was so."""
        try:
            parsed = _decode(line)
            if self.nested_paths:
                _lift(parsed, self.nested_paths)
            text = parsed.pop(self.text_field)
        except (ValueError, RecursionError, KeyError, TypeError, AttributeError):  # no JSON, no object, or no text
            return False
        if text is None:
            text = ""
        if type(text) is not str or not parsed.keys() <= self.names.keys():
            return False
        if self.required_id_field and self.required_id_field not in parsed:
            return False
        could_be_too_deep = len(line) - len(text) >= 2 * MAX_NESTING  # each level takes two brackets
        if could_be_too_deep and _depth(parsed) > MAX_NESTING:
            return False
        self.texts.append(text)
        self.objects.append(parsed)
        return True

    def _add_carefully(self, line: bytes) -> None:
        """Add a line's text and object, or raise a ValueError that tells the user what is wrong with it."""
        parsed = _parse_leniently(line)
        _lift(parsed, self.nested_paths)
        if reason := records.missing_column(self.context, parsed, "field"):
            raise ValueError(reason)
        names = list(parsed)
        text_field = names[records.text_index(names, self.context)]
        text = parsed.pop(text_field)
        if text is None or text != text:  # pandas has NaN for no value
            text = ""
        if not isinstance(text, str):
            quoted = json.dumps(text)[:_QUOTED_CHARS]
            raise ValueError(f'"{text_field}" is {quoted}, not a string. Mend the line, or pass --on-error skip.')
        if len(self.names.keys() | parsed.keys()) > MAX_FIELDS:
            raise ValueError(_TOO_MANY_FIELDS)
        self.names |= dict.fromkeys(parsed)
        self.texts.append(text)
        self.objects.append(parsed)


class _Name:
    """A type that msgspec does not know, so that it hands each name to a hook."""


def _has_too_many_fields(line: bytes) -> bool:
    """Whether an object has more fields than the limit and its text. It stops there, and builds no value."""
    names = set()
    any_name = _Name()

    def note(_: type, name: str) -> _Name:
        names.add(name)
        if len(names) > MAX_FIELDS + 1:
            raise ValueError
        return any_name

    with suppress(ValueError, RecursionError):  # any other fault is found when the line is parsed
        msgspec.json.decode(line, type=dict[_Name, msgspec.Raw], dec_hook=note)
    return len(names) > MAX_FIELDS + 1


def _parse_leniently(line: bytes) -> JsonObject:
    """Accept what people's tools write, such as NaN or a byte-order mark. Anything else is a ValueError."""
    try:
        parsed = json.loads(line.decode("utf-8-sig"))
        if _depth(parsed) > MAX_NESTING:
            raise RecursionError
        json.dumps(parsed, ensure_ascii=False).encode()  # fails on a lone surrogate
    except UnicodeDecodeError:
        raise ValueError("not valid UTF-8. Mend the line, or name the encoding with --encoding.") from None
    except UnicodeEncodeError:
        raise ValueError("holds a lone surrogate, which is half a character. Mend or remove the \\u escape.") from None
    except RecursionError:
        raise ValueError(f"nested more than {MAX_NESTING} levels deep. Flatten the record.") from None
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON ({error.msg}: column {error.colno}). Put one object on each line.") from None
    if not isinstance(parsed, dict):
        raise ValueError("not a JSON object. Put one object on each line.")
    return parsed


def _lift(parsed: JsonObject, paths: list[str]) -> None:
    """Move nested fields to the top, in place: {"post": {"body": 1}} becomes {"post.body": 1}."""
    for path in paths:
        *outer_keys, key = path.split(".")
        parent: Any = parsed
        for outer_key in outer_keys:
            parent = parent.get(outer_key) if isinstance(parent, dict) else None
        if path not in parsed and isinstance(parent, dict) and key in parent:
            parsed[path] = parent.pop(key)
            if parsed[outer_keys[0]] == {}:
                del parsed[outer_keys[0]]


def _depth(value: Any) -> int:
    """How many levels of objects and arrays a value has. It works level by level, so no depth is too much for it."""
    depth = 0
    level = [value]
    while True:
        containers = [item for item in level if type(item) in (dict, list)]
        if not containers:
            return depth
        depth += 1
        level = []
        for container in containers:
            level.extend(container.values() if type(container) is dict else container)


def _fields_of(objects: list[JsonObject], names: list[str], id_field: str) -> list[Field]:
    """The objects' fields as columns. Names that differ only in case, such as `year` and `Year`, make one column."""
    spellings_by_key: dict[str, list[str]] = {}
    for name in names:
        spellings_by_key.setdefault(name_key(name), []).append(name)
    fields = []
    for key, spellings in spellings_by_key.items():
        # An order that does not depend on the input's: the id's exact name first, and lower case before upper.
        spellings.sort(key=lambda name: (name != id_field, name.swapcase()))
        columns = _values_of(objects, spellings)
        if key == name_key(id_field):
            fields.append(Field(id_field, Column(ids_of(columns.pop(0)), TEXT)))
        fields += [Field(spellings[0], column_of_values(values)) for values in columns]
    return fields


def _values_of(objects: list[JsonObject], spellings: list[str]) -> list[list[Any]]:
    """As many columns as one name has spellings.

    An object's value goes in the first column, whichever spelling it uses. Only an object that has several of the
    spellings at once fills further columns, so that no value is lost.
    """
    if len(spellings) == 1:
        [name] = spellings
        return [[parsed.get(name) for parsed in objects]]
    rows = [[parsed[name] for name in spellings if name in parsed] for parsed in objects]
    return [[row[index] if index < len(row) else None for row in rows] for index in range(len(spellings))]
