"""`train METHOD`. A method's flags and help come from its `Options`."""

import inspect
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import msgspec
from typer import Option

from corpusdb import methods
from corpusdb.commands import options as o
from corpusdb.commands.printing import show_summary

app = o.group("Train a model on one or more corpora. Corpora that an earlier version tagged are tagged again.")


def _shared(
    corpora: o.Corpora,
    name: Annotated[str | None, Option(metavar="MODEL", help="The model's name. Default: the method's.")] = None,
    lang: o.Lang = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None: ...


def _flag(field: msgspec.structs.FieldInfo) -> inspect.Parameter:
    """A flag that is left out arrives as None, so that the field's own default holds."""
    kind, *notes = get_args(field.type)
    if get_origin(kind) in (Union, UnionType):
        kind = get_args(kind)[0]
    if get_origin(kind) is Annotated:
        kind, *limits = get_args(kind)
        notes = limits + notes
    *limits, described = notes
    settings = ({"min": limits[0].ge, "max": limits[0].le} if limits else {}) | described.extra
    default = f" Default: {'yes' if field.default is True else field.default}." if field.default else ""
    names = [f"--{field.name.replace('_', '-')}"] * (field.default is not True)  # Typer adds --no-… to the others
    annotation: Any = Annotated[kind | None, Option(*names, help=described.description + default, **settings)]
    return inspect.Parameter(field.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None, annotation=annotation)


def _add_command(method: methods.Method) -> None:
    def train(corpora: list[str], as_json: bool, **given: Any) -> None:
        place = [given.pop(name) for name in ("warehouse", "workers", "memory_limit", "scheduler", "wait")]
        with o.job("train", as_json, *place) as opened:
            summary = opened.train(method.name, corpora, **given)
        show_summary(summary, as_json)

    corpora, *shared = inspect.signature(_shared).parameters.values()
    parameters = [corpora, *map(_flag, msgspec.structs.fields(method.Options)), *shared]
    train.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    train.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(method.name, help=method.Options.__doc__)(train)


for _name in methods.NAMES:
    _add_command(methods.Method(_name))
