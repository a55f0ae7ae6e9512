"""`model export`, `model import`, `rules export` and `fst`."""

from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import job, open_warehouse
from corpusdb.commands.printing import show, show_json, table


def export_model(
    name: Annotated[str, Argument(metavar="NAME", help="The model's name.")],
    path: Annotated[str, Option("--output", "-o", metavar="FILE", help="Write to this file or s3:// object.")],
    warehouse: o.Folder = None,
) -> None:
    """Write a model's tables to a file. They hold words and counts of the text that it learned from.

    Most models also hold word lists under ODbL and CC BY-SA. The file is a zip, and its NOTICE.txt has the terms.
    """
    open_warehouse(warehouse).export_model(name, path)


def import_model(
    path: Annotated[str, Argument(metavar="FILE", help="What `model export` wrote.")],
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Default: the name that it had.")] = None,
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Add a model from a file. It tags here as it did there."""
    with job("model import", as_json, warehouse, wait=wait) as opened:
        summary = opened.import_model(path, name=name)
    if as_json:
        show_json(summary)
    else:
        show(f"imported model {summary['model']} ({summary['method']}, version {summary['version']})")


def export_rules(model: o.Model, path: o.Output = None, warehouse: o.Folder = None) -> None:
    """Write the rules in their paper's notation, in the order of learning."""
    open_warehouse(warehouse).export_rules(model, path)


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
    sizes = open_warehouse(warehouse, memory_limit=memory_limit).export_fst(model, path, minimise=minimise)
    if as_json:
        show_json(sizes)
    elif path != "-":
        rows = [[when, sizes[when]["states"], sizes[when]["transitions"]] for when in ("before", "after")]
        show(table(["minimising", "states", "transitions"], rows))
