"""The views and analyses of one commit, installed in our own connections and in `catalog.duckdb`."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from corpusdb.store.database import SQL_FOLDER, connect, identifier, literal, query_text
from corpusdb.store.files import fingerprint, is_in_place, replacing, write_atomically
from corpusdb.store.layout import CATALOG, CATALOG_STAMP
from corpusdb.store.manifest import Manifest
from corpusdb.store.views import Views, schema

_FOUNDATIONS = ("matches", "rule_tokens")


class Analysis(NamedTuple):
    name: str
    call: str
    about: str
    definition: str


def analyses() -> list[Analysis]:
    """The table macros in `sql/analysis/`.

    Each file opens with a line about it; those that others build on come first.
    """
    found = []
    for path in sorted((SQL_FOLDER / "analysis").glob("*.sql")):
        about, opening, _ = (text := query_text(f"analysis/{path.stem}")).split("\n", 2)
        found.append(
            Analysis(
                path.stem,
                opening.removeprefix("create macro ").removesuffix(" as table"),
                about.removeprefix("-- "),
                text,
            )
        )
    return sorted(found, key=lambda analysis: analysis.name not in _FOUNDATIONS)


def _statements(root: Path, manifest: Manifest) -> Iterator[tuple[str, list[str]]]:
    views = Views(root, manifest)
    for view, about in schema().items():
        notes = {name: column[1] for name, column in about["columns"].items()}
        if view == "documents":
            notes = dict.fromkeys(views.metadata, "Metadata from the input.") | notes
        comments = [f"comment on view {view} is {literal(about['about'])}"]
        comments += [f"comment on column {view}.{identifier(n)} is {literal(note)}" for n, note in notes.items()]
        yield view, [f"create view {view} as\n{views.query(view)}", *comments]


def _names(names: Iterable[str]) -> str:
    return f"([{', '.join(map(literal, names))}]::varchar[])"


def _install(connection: duckdb.DuckDBPyConnection, root: Path, manifest: Manifest) -> None:
    for view, statements in _statements(root, manifest):
        try:
            connection.execute(";\n".join(statements))
        except (duckdb.IOException, duckdb.InvalidInputException):
            # One unreadable file must not take the other views down with it.
            lost = [file.path for file in manifest.files() if not is_in_place(root, file)][:1] or ["a file"]
            problem = literal(f"{view} is unreadable: {lost[0]} is missing or damaged. Run `corpusdb verify`.")
            nothing = Views(root, Manifest()).select(view, {})
            connection.execute(f"create view {view} as {nothing} from range(1) where error({problem})")
    tags = ", ".join(_names(model.tags) for model in manifest.models.values())
    helpers = query_text("views/helpers").replace("$corpora", _names(manifest.corpora))
    connection.execute(helpers.replace("$models", _names(manifest.models)).replace("$tags", f"([{tags}]::varchar[][])"))
    for analysis in analyses():
        connection.execute(
            f"{analysis.definition};\ncomment on macro table {analysis.name} is {literal(analysis.about)}"
        )


def open_views(root: Path, manifest: Manifest) -> duckdb.DuckDBPyConnection:
    """A private, in-memory connection to one commit. It takes no lock, so it never blocks a writer."""
    connection = connect()
    _install(connection, root, manifest)
    return connection


def _stamp(root: Path, manifest: Manifest) -> bytes:
    return f"{manifest.commit} {_definitions()} {root}".encode(errors="surrogateescape")


@cache
def _definitions() -> str:
    """Changes with the views and analyses, so that a new release does not keep the catalog of the last."""
    return fingerprint(schema(), analyses(), query_text("views/helpers"))[:8]


def is_current(root: Path, manifest: Manifest) -> bool:
    """Whether `catalog.duckdb` shows this commit at this place; its paths are absolute, so a move outdates it."""
    with suppress(OSError):
        return (root / CATALOG).exists() and (root / CATALOG_STAMP).read_bytes() == _stamp(root, manifest)
    return False


def published_at(root: Path) -> str:
    """Where the warehouse stood when its catalog was written."""
    with suppress(OSError):
        return "".join((root / CATALOG_STAMP).read_bytes().decode(errors="surrogateescape").partition("/")[1:])
    return ""


def withdraw(root: Path) -> None:
    """Better no catalog than one of an older commit, whose files may be deleted."""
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
    write_atomically(root / CATALOG_STAMP, _stamp(root, manifest))


def _build(path: Path, root: Path, manifest: Manifest) -> None:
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
