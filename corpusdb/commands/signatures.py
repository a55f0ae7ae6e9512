"""Giving a command the fields of a typed record as its flags; see `corpusdb/flags.py`."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import msgspec
from typer import Option

from corpusdb.flags import flag_of, notes_of, value_type

Command = Callable[..., None]


def with_flags(record: type[msgspec.Struct], *, after: str) -> Callable[[Command], Command]:
    """A decorator. The command takes the flags as `**options`, and its help lists them `after` that parameter."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        own = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own]
        place = [parameter.name for parameter in own].index(after) + 1
        parameters = [*own[:place], *map(_parameter, msgspec.structs.fields(record)), *own[place:]]
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The flags that the user gave. The others arrive as None, and are left to their fields' defaults."""
    return {name: value for name, value in options.items() if value is not None}


def _parameter(field: msgspec.structs.FieldInfo) -> inspect.Parameter:
    *limits, described = notes_of(field)
    settings = dict(described.extra or {})
    if limits:
        settings = {"min": limits[0].ge, "max": limits[0].le} | settings
    about = described.description or ""
    if field.default:
        about += f" Default: {'yes' if field.default is True else field.default}."
    can_be_switched_off = value_type(field) is bool and field.default is not False
    names = [] if can_be_switched_off else [flag_of(field.name)]  # with no name, Typer adds --no-… too
    annotation: Any = Annotated[value_type(field) | None, Option(*names, help=about, **settings)]
    default = False if field.default is False else None
    return inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
