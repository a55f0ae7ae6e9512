"""Generates commands.md from `--help`, and schema.md from the views and macros in sql/. Run by `make reference`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from corpusdb.commands import app
from corpusdb.store import catalog, views
from corpusdb.store.manifest import Manifest

NOTE = "`make reference` generates this page."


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


PAGES = {"commands.md": commands, "schema.md": schema}

if __name__ == "__main__":
    for page, text in PAGES.items():
        Path(__file__).with_name(page).write_text(text(), encoding="utf-8")
