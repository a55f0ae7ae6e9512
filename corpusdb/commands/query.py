"""`sql`."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, show, table
from corpusdb.errors import UsageError

if TYPE_CHECKING:
    import duckdb

MAX_TABLE_ROWS = 1_000


def sql(
    query: Annotated[str | None, Argument(metavar="[QUERY]", help="DuckDB SQL over the warehouse's views.")] = None,
    format: Annotated[Literal["table", "csv", "jsonl"], Option(help="How to write the result.")] = "table",
    path: o.Output = None,
    listing: Annotated[bool, Option("--list", help="List the views.")] = False,
    warehouse: o.Folder = None,
) -> None:
    """Query the warehouse. It never blocks a running job, and sees only whole commits."""
    opened = o.open_warehouse(warehouse)
    if listing:
        show(_listing())
    elif query is None:
        raise UsageError("give a query.")
    else:
        _answer(opened._connect(), query, format, path)


def _answer(connection: "duckdb.DuckDBPyConnection", query: str, format: str, path: str | None) -> None:
    from corpusdb.formats import results
    from corpusdb.store.queries import explained

    with explained():
        relation = connection.sql(query)
        if relation is None:
            return
        with output(path) as sink:
            if format == "table":
                rows = results.printable(relation).limit(MAX_TABLE_ROWS + 1).fetchall()
                more = f"\n(the first {MAX_TABLE_ROWS:,} rows; --format csv gives them all)" * (len(rows) > MAX_TABLE_ROWS)
                sink.write(f"{table(relation.columns, rows[:MAX_TABLE_ROWS])}{more}\n".encode())
            else:
                results.write(relation, format, sink)


def _listing() -> str:
    from corpusdb.store import catalog

    return "\n".join(f"{name}({', '.join(view['columns'])})\n    {view['about']}" for name, view in catalog.schema().items())
