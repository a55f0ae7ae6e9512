"""`fst`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, show, show_json, table
from corpusdb.errors import UsageError


def fst(
    model: o.Model,
    path: Annotated[
        str | None,
        Option("--output", "-o", metavar="FILE", help="Write it here, with .isyms and .osyms files beside it."),
    ] = None,
    minimise: Annotated[bool, Option(help="Merge the states that behave alike.")] = True,
    memory_limit: Annotated[str, Option(metavar="SIZE", help="Refuse a machine that would need more.")] = "4GB",
    warehouse: o.Folder = None,
    as_json: o.Json = False,
) -> None:
    """Turn a window model into a finite-state machine in AT&T format, and show its size."""
    opened = o.open_warehouse(warehouse, memory_limit=memory_limit)
    trained = opened.model(model)
    if not (full := trained._tagger.machine(2 * opened._resources.sql_memory)):
        raise UsageError(
            f'"{model}" was trained by {trained.method}. Only `corpusdb train window` gives a finite-state machine.'
        )
    final = full.minimised() if minimise else full
    if path:
        with output(path, opened.path) as sink:
            sink.writelines(final.att())
        for suffix, symbols in (".isyms", final.inputs), (".osyms", final.outputs):
            with output(str(Path(path).with_suffix(suffix)), opened.path) as sink:
                sink.write(final.symbol_table(symbols))
    sizes = {"before": full.size, "after": final.size}
    if as_json:
        show_json({"classes": len(final.inputs), **sizes})
    elif path != "-":
        show(table(["minimising", "states", "transitions"], [(when, *size.values()) for when, size in sizes.items()]))
