"""Generates the manual's reference pages. Run by `make reference`.

commands.md comes from `--help`, schema.md from the views and macros, and api.md from the public docstrings.
"""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import typer

from corpusdb import Model, Warehouse
from corpusdb.commands import app
from corpusdb.store import catalog, views
from corpusdb.store.manifest import Manifest

NOTE = "`make reference` generates this page."
API_SETUP = """\
>>> import io
>>> from pathlib import Path
>>> from corpusdb import Model, Warehouse
>>> warehouse = Warehouse("warehouse")
>>> summary = warehouse.run("examples")"""


def _helps(command: Any, name: str, parent: Any = None) -> Iterator[str]:
    context = command.context_class(
        command, info_name=name, parent=parent, terminal_width=110, **command.context_settings
    )
    yield f"## {context.command_path}\n\n```text\n{command.get_help(context)}\n```"
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from _helps(subcommand, child, context)


def commands() -> str:
    about = (
        f"# Commands\n\n{NOTE} Results go to stdout, progress and messages to stderr. The exit code is 0 on success, "
        "2 for a wrong call, 1 for a failed job, and 75 when another writer holds the warehouse."
    )
    return "\n\n".join([about, *_helps(typer.main.get_command(app), "corpusdb")]) + "\n"


def analysis_columns() -> Iterator[tuple[catalog.Analysis, list[str]]]:
    with catalog.open_views(Path(), Manifest()) as connection:
        for analysis in catalog.analyses():
            needed = [name for name in analysis.call[len(analysis.name) + 1 : -1].split(", ") if ":=" not in name]
            given = ", ".join("1" if name == "rule_number" else "'source'" for name in needed)
            yield analysis, connection.sql(f"from {analysis.name}({given})").columns


def schema() -> str:
    parts = [f"# SQL schema\n\n{NOTE} The [cookbook](cookbook.md) shows these in use.", "## Views"]
    for name, view in views.schema().items():
        rows = "".join(
            f"\n| `{column}` | {kind} | {about.replace('<', '&lt;')} |"
            for column, (kind, about) in view["columns"].items()
        )
        parts.append(f"### {name}\n\n{view['about']}\n\n| column | type | meaning |\n| --- | --- | --- |{rows}")
    parts.append(
        "## Analyses\n\nEach is a table macro. Left out, `corpus` and `model` mean all of them; a name or a tag that "
        "does not exist is an error."
    )
    rows = "".join(
        f"\n| `{analysis.call}` | {analysis.about} | {', '.join(columns)} |" for analysis, columns in analysis_columns()
    )
    parts.append(f"| call | gives | columns |\n| --- | --- | --- |{rows}")
    return "\n\n".join(parts) + "\n"


def public_calls() -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each public call's name and function, in the order of the source."""
    yield "Warehouse", Warehouse.__init__
    for kind in Warehouse, Model:
        for group in kind.__mro__:
            for name in vars(group):
                if not name.startswith("_"):
                    yield f"{kind.__name__}.{name}", getattr(kind, name)


def _call(name: str, function: Callable[..., Any]) -> str:
    """A call's section: its signature, what it does, its arguments, and its example."""
    signature = inspect.signature(function)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    call = textwrap.fill(f"{name}{inspect.Signature(parameters)}", 110, subsequent_indent="    ")
    text, _, example = (inspect.getdoc(function) or "").partition("Example:\n")
    about, _, arguments = text.partition("Args:\n")
    parts = [f"### {name}", f"```text\n{call}\n```", about.strip()]
    if arguments:
        parts.append(re.sub(r"(?m)^(\w+):", r"- `\1`:", textwrap.dedent(arguments).strip()))
    parts.append(f"```pycon\n{textwrap.dedent(example)}\n```")
    return "\n\n".join(parts)


def api() -> str:
    parts = [
        f"# Python reference\n\n{NOTE} [From Python](python.md) is the introduction. The examples start from:",
        f"```pycon\n{API_SETUP}\n```",
    ]
    for kind in Warehouse, Model:
        parts.append(f"## The class {kind.__name__}\n\n{inspect.getdoc(kind)}")
        parts += [_call(name, function) for name, function in public_calls() if name.startswith(kind.__name__)]
    return "\n\n".join(parts) + "\n"


PAGES = {"commands.md": commands, "schema.md": schema, "api.md": api}

if __name__ == "__main__":
    for page, text in PAGES.items():
        Path(__file__).with_name(page).write_text(text(), encoding="utf-8")
