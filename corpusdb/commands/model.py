"""`model export` and `model import`."""

from typing import Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import show, show_json

app = o.group("Carry a trained model to another warehouse, or into a program, as one file.")


@app.command()
def export(
    name: Annotated[str, Argument(metavar="NAME", help="The model's name.")],
    path: Annotated[str, Option("--output", "-o", metavar="FILE", help="Write to this file or s3:// object.")],
    warehouse: o.Folder = None,
) -> None:
    """Write a model's tables to a file. They hold words and counts of the text that it learned from."""
    o.open_warehouse(warehouse).export_model(name, path)


@app.command("import")
def import_(
    path: Annotated[str, Argument(metavar="FILE", help="What `model export` wrote.")],
    name: Annotated[str | None, Option("--name", metavar="NAME", help="Default: the name that it had.")] = None,
    warehouse: o.Folder = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None:
    """Add a model from a file. It tags here as it did there."""
    with o.job("model import", as_json, warehouse, wait=wait) as opened:
        summary = opened.import_model(path, name=name)
    if as_json:
        show_json(summary)
    else:
        show(f"imported model {summary['model']} ({summary['method']}, version {summary['version']})")
