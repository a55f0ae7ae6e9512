"""Declaring an option once, as a field of a typed record. Its keyword, its flag and its help all follow from that.

The command line reads such records to build its help, so their modules import nothing heavy.
"""

from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import msgspec


def flag(about: str, metavar: str | None = None, **more: Any) -> msgspec.Meta:
    """A field's help, the name of its value there, and any further arguments of `typer.Option`."""
    return msgspec.Meta(description=about, extra={"metavar": metavar, **more})


def flag_of(field: str) -> str:
    """How a field is spelled on the command line: --max-rejects for max_rejects."""
    return "--" + field.replace("_", "-")


def value_type(field: msgspec.structs.FieldInfo) -> Any:
    """The type of a field's value where it is given: `int` for `Annotated[Natural | None, flag(…)]`."""
    kind, _ = _unwrapped(field.type)
    return kind


def notes_of(field: msgspec.structs.FieldInfo) -> list[msgspec.Meta]:
    """What a field's annotation says: any limits of its value, and last its `flag`."""
    _, notes = _unwrapped(field.type)
    return notes


def _unwrapped(kind: Any) -> tuple[Any, list[msgspec.Meta]]:
    if get_origin(kind) in (Union, UnionType):
        return _unwrapped(get_args(kind)[0])
    if get_origin(kind) is Annotated:
        inner, *outer_notes = get_args(kind)
        kind, inner_notes = _unwrapped(inner)
        return kind, inner_notes + outer_notes
    return kind, []
