"""The views and analyses of one commit, installed in our own connections and in `catalog.duckdb`."""

import re
import shutil
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from corpusdb.native.durable import replacing
from corpusdb.store import macros
from corpusdb.store.catalog_stamp import stamp_for
from corpusdb.store.database import connect, literal, query_text
from corpusdb.store.files import is_in_place, write_atomically
from corpusdb.store.layout import CATALOG, CATALOG_STAMP, SQL_FOLDER
from corpusdb.store.manifest import Manifest
from corpusdb.store.views import Views, schema

_FOUNDATIONS = ("matches", "rule_tokens")  # the analyses that others build on


class Analysis(NamedTuple):
    """A table macro."""

    name: str
    call: str  # its name and parameters
    about: str
    definition: str


def analyses() -> list[Analysis]:
    """The table macros in `sql/analysis/`, in an order in which they can be created."""
    found = [_analysis(path.stem) for path in sorted((SQL_FOLDER / "analysis").glob("*.sql"))]
    return sorted(found, key=lambda analysis: analysis.name not in _FOUNDATIONS)


def _analysis(name: str) -> Analysis:
    """Its file opens with a comment about it, and then the line `create macro … as table`."""
    definition = query_text(f"analysis/{name}")
    comment, opening, _ = definition.split("\n", 2)
    call = opening.removeprefix("create macro ").removesuffix(" as table")
    return Analysis(name=name, call=call, about=comment.removeprefix("-- "), definition=definition)


def _install(connection: duckdb.DuckDBPyConnection, root: Path, manifest: Manifest) -> None:
    """Create the views, the helper macros and the analyses."""
    _install_views(connection, root, manifest, schema())
    connection.execute(macros.definitions(root, manifest))
    for analysis in analyses():
        comment = f"comment on macro table {analysis.name} is {literal(analysis.about)}"
        connection.execute(f"{analysis.definition};\n{comment}")


def _install_views(connection: duckdb.DuckDBPyConnection, root: Path, manifest: Manifest, names: Iterable[str]) -> None:
    views = Views(root, manifest)
    for view in names:
        try:
            connection.execute(views.statements(view))
        except (duckdb.IOException, duckdb.InvalidInputException):
            connection.execute(_unreadable_view(view, root, manifest))


def _unreadable_view(view: str, root: Path, manifest: Manifest) -> str:
    """A view that raises an error when it is read, so that one damaged file does not take the others down."""
    lost = next((file.path for file in manifest.files() if not is_in_place(root, file)), "a file")
    problem = literal(f"{view} is unreadable: {lost} is missing or damaged. Run `corpusdb verify`.")
    nulls = Views(root, Manifest()).select(view, {})
    return f"create view {view} as {nulls} from range(1) where error({problem})"


def open_views(root: Path, manifest: Manifest, for_query: str | None = None) -> duckdb.DuckDBPyConnection:
    """A private, in-memory connection to one commit. It takes no lock, so it never blocks a writer.

    Creating every view takes a tenth of a second. A connection `for_query` has only those that this SQL names.
    """
    connection = connect()
    if for_query is None:
        _install(connection, root, manifest)
        return connection
    words = set(re.findall(r"\w+", for_query.lower()))
    if words & _macro_names() or "descriptions" in words:
        _install(connection, root, manifest)
    else:
        _install_views(connection, root, manifest, [view for view in schema() if view in words])
    return connection


@cache
def _macro_names() -> set[str]:
    helpers = re.findall(r"create macro (\w+)", "".join(map(query_text, macros.FILES)))
    return {*helpers, *(analysis.name for analysis in analyses())}


def withdraw(root: Path) -> None:
    """Remove the catalog. None is better than one of an older commit, whose files may be deleted."""
    (root / CATALOG).unlink(missing_ok=True)


def publish(root: Path, manifest: Manifest) -> None:
    """Write a views-only database that DuckDB 1.x opens too, and rename it into place."""
    with replacing(root / CATALOG) as temporary:
        if set("?\\").isdisjoint(str(root)):
            _build(temporary, root, manifest)
        else:  # DuckDB cannot create a database at such a path
            with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
                _build(Path(folder, CATALOG), root, manifest)
                shutil.copyfile(Path(folder, CATALOG), temporary)
    write_atomically(root / CATALOG_STAMP, stamp_for(root, manifest))


def _build(path: Path, root: Path, manifest: Manifest) -> None:
    """Write the catalog of the warehouse at `root` to a new database file."""
    config: dict[str, Any] = {"storage_compatibility_version": "v1.0.0", "autoinstall_known_extensions": False}
    try:
        with duckdb.connect(str(path), config=config) as connection:
            connection.execute("set wal_autocheckpoint = '1GB'; begin")
            try:
                _install(connection, root, manifest)
                connection.execute("commit")
            except duckdb.TransactionException:  # a damaged file has spoilt the transaction; without one it is slower
                connection.execute("rollback")
                _install(connection, root, manifest)
            connection.execute("checkpoint")  # closing would do it too, but would not say if it failed
    finally:
        path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
