"""`pack check`."""

from typing import Annotated

from typer import Argument

from corpusdb.commands import options as o
from corpusdb.commands.printing import show

app = o.group("Check and draft language packs.")


@app.command()
def check(lang: Annotated[str, Argument(metavar="CODE|FOLDER", help="The pack.")], warehouse: o.Folder = None) -> None:
    """Read every file of a pack, and name the first mistake by file and line."""
    from corpusdb.jobs.packs import check

    show(check(lang))
