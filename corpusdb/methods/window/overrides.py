"""The file of `--overrides`, in which a user decides the tag for some windows.

A line is `LEFT<TAB>CLASS<TAB>RIGHT<TAB>TAG`, with the first three written as in the view `windows`. A * stands for
any class, or for a whole side. So `DET<TAB>NOUN VERB<TAB>*<TAB>NOUN` makes such a word a noun after a determiner.
"""

import polars as pl

from corpusdb.errors import InputError
from corpusdb.methods.common.lexicons import is_blank_or_comment
from corpusdb.methods.window.classes import SEPARATOR, Size, WordClasses
from corpusdb.text.smallfiles import read_lines

ANY_CLASS = -1
_WILDCARD = "*"
_FIELD_COUNT = 4
_SCHEMA = pl.Schema(
    {
        "window": pl.List(pl.Int64),  # its classes in reading order, any of which may be ANY_CLASS
        "tag": pl.Int64(),  # an index into the model's tags
        "tag_name": pl.String(),
        "context": pl.String(),
        "description": pl.String(),
    }
)


class _LineError(Exception):
    """Why a line is wrong. `read_overrides` adds the file and the line's number."""


def read_overrides(path: str | None, classes: WordClasses, size: Size) -> pl.DataFrame:
    """One row per override, in the file's order. With no file there are none."""
    class_ids = {name: number for number, name in enumerate(classes.table["name"])}
    class_ids[_WILDCARD] = ANY_CLASS
    lines = read_lines(path) if path else []
    rows = []
    for number, line in enumerate(lines, 1):
        if is_blank_or_comment(line):
            continue
        try:
            rows.append(_parse_line(line, classes, class_ids, size))
        except _LineError as error:
            raise InputError(path, number, str(error)) from None
    return pl.DataFrame(rows, _SCHEMA)


def _parse_line(line: str, classes: WordClasses, class_ids: dict[str, int], size: Size) -> dict[str, object]:
    """One line as a row of `_SCHEMA`."""
    fields = [field.strip() for field in line.split("\t")]
    if len(fields) != _FIELD_COUNT:
        raise _LineError("write the left context, class, right context and tag, with tabs between.")
    left, centre, right, tag = fields
    left_ids = _parse_classes(left, size.left, class_ids)
    [centre_id] = _parse_classes(centre, 1, class_ids)
    right_ids = _parse_classes(right, size.right, class_ids)
    if centre_id == ANY_CLASS or tag not in classes.table["tags"][centre_id].split():
        raise _LineError(f'"{tag}" is not in the class "{centre}". Choose one of its tags.')
    context = f"{left} _ {right}".strip()
    return {
        "window": [*left_ids, centre_id, *right_ids],
        "tag": classes.lookup.tags.index(tag),
        "tag_name": tag,
        "context": context,
        "description": f"your override: {centre} in the window [{context}] is {tag}",
    }


def _parse_classes(field: str, count: int, class_ids: dict[str, int]) -> list[int]:
    """The `count` classes that a field names. The tags of a class may be written in any order."""
    if field == _WILDCARD:
        return [ANY_CLASS] * count
    names = [" ".join(sorted(name.split())) for name in field.split(SEPARATOR) if name]
    if len(names) != count or any(name not in class_ids for name in names):
        raise _LineError(f'"{field}" is not {count} of this model\'s classes. Copy it from the view windows.')
    return [class_ids[name] for name in names]
