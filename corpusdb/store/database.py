"""An in-memory DuckDB, and the queries in `sql/` that run in it."""

import re
import tempfile
import uuid
import weakref
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import duckdb
import pyarrow as pa

from corpusdb.store.layout import SQL_FOLDER

if TYPE_CHECKING:
    import polars as pl

_open: weakref.WeakSet[duckdb.DuckDBPyConnection] = weakref.WeakSet()


@cache
def query_text(name: str) -> str:
    """A query in `sql/`, by its path there without the suffix."""
    return (SQL_FOLDER / f"{name}.sql").read_text(encoding="utf-8")


def filled(name: str, values: dict[str, str]) -> str:
    """A query with SQL in place of each `$name`. A view or a macro cannot take parameters as a query does."""
    return re.sub(r"\$\w+", lambda mark: values[mark[0]], query_text(name))


def literal(value: object) -> str:
    """A value as a SQL string."""
    return "'" + str(value).replace("'", "''") + "'"


def string_list(values: Iterable[str]) -> str:
    """Some values as a SQL list of strings."""
    return f"([{', '.join(map(literal, values))}]::varchar[])"


def identifier(name: str) -> str:
    """A name as SQL quotes it."""
    return '"' + name.replace('"', '""') + '"'


def path_literal(path: Path) -> str:
    """A path as DuckDB's readers need it: they would take `[`, `*` and `?` for a glob.

    A glob with a backslash matches nothing, and DuckDB then tries it as a plain path.
    """
    if "\\" in str(path):
        return literal(path)
    return literal("".join(f"[{c}]" if c in "[*?" else c for c in str(path)))


def read_parquet(paths: list[Path]) -> str:
    """The SQL that scans some files."""
    return f"read_parquet([{', '.join(map(path_literal, paths))}], hive_partitioning = false)"


def connect(
    threads: int | None = None, memory: int | None = None, spill: Path | None = None
) -> duckdb.DuckDBPyConnection:
    """A connection that downloads nothing and spills outside the working directory."""
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "temp_directory": str(spill or Path(tempfile.gettempdir()) / f"corpusdb-{uuid.uuid4().hex}.tmp"),
    }
    if threads:
        config["threads"] = threads
    if memory:
        config["memory_limit"] = f"{memory}B"
    connection = duckdb.connect(config=config)
    with suppress(duckdb.InvalidInputException):  # in Jupyter with no ipywidgets, where there is no bar
        connection.execute("set enable_progress_bar = false")
    _open.add(connection)
    return connection


def interrupt_all() -> None:
    """Stop every running query. DuckDB passes on a signal handler's exit only once its query has ended."""
    for connection in list(_open):
        with suppress(duckdb.Error):
            connection.interrupt()


class Database:
    """A learner's workspace. Queries are named by their path under `sql/`, and take `$name` parameters."""

    def __init__(self, threads: int | None = 1, memory: int | None = None, spill: Path | None = None) -> None:
        self.connection = connect(threads, memory, spill)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()

    def serial(self) -> None:
        """From now on, add in a fixed order: floating-point sums then come out the same on any number of cores."""
        self.connection.execute("set threads = 1")

    def put(self, name: str, data: "pa.Table | pl.DataFrame") -> None:
        """Show a table in memory to SQL, without copying it."""
        self.connection.register(name, data if isinstance(data, pa.Table) else data.to_arrow())

    def store(self, name: str, data: "pl.DataFrame") -> None:
        """Copy a table in, so that `materialise` can replace it later."""
        self.put("incoming", data)
        self.connection.execute(f"create or replace table {name} as from incoming")

    def put_files(self, name: str, paths: list[Path], columns: str = "*") -> None:
        """Show some Parquet files to SQL as one view."""
        self.connection.execute(f"create or replace view {name} as select {columns} from {read_parquet(paths)}")

    def materialise(self, table: str, query: str, **parameters: Any) -> None:
        """Run a query, and keep its result as a table."""
        self.connection.execute(f"create or replace table {table} as\n{query_text(query)}", parameters)

    def arrow(self, query: str, **parameters: Any) -> pa.Table:
        return self._relation(query, parameters).to_arrow_table()

    def frame(self, query: str, **parameters: Any) -> "pl.DataFrame":
        return self._relation(query, parameters).pl()

    def value(self, query: str, **parameters: Any) -> Any:
        """The one value of a query that gives one."""
        return self._relation(query, parameters).fetchall()[0][0]

    def table(self, name: str) -> "pl.DataFrame":
        return self.connection.table(name).pl()

    def _relation(self, query: str, parameters: dict[str, Any]) -> duckdb.DuckDBPyRelation:
        return self.connection.sql(query_text(query), params=parameters or None)
