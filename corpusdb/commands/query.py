"""`sql`."""

import signal
import sys
from contextlib import AbstractContextManager, suppress
from typing import IO, TYPE_CHECKING, Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, say, show, table
from corpusdb.commands.rows import format_for
from corpusdb.errors import CorpusdbError, UsageError

if TYPE_CHECKING:
    import duckdb

MAX_TABLE_ROWS = 1_000
_WRITING = ("CREATE", "CREATE_FUNC", "INSERT", "UPDATE", "DELETE", "ALTER", "DROP")
_NOT_KEPT = (
    "note: nothing that SQL creates or changes is kept once this command ends. To keep a result, write it to a file: "
    'corpusdb sql "select …" -o result.parquet'
)


def sql(
    query: Annotated[str | None, Argument(metavar="[QUERY]", help="DuckDB SQL. With none: a prompt, or stdin.")] = None,
    file: Annotated[str | None, Option("--file", "-f", metavar="FILE", help="Read the SQL from this file.")] = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    listing: Annotated[bool, Option("--list", help="List the views and the named analyses.")] = False,
    warehouse: o.Folder = None,
) -> None:
    """Query the warehouse. It never blocks a running job, and sees only whole commits."""
    opened, chosen = o.open_warehouse(warehouse), format_for(path, format)
    if listing:
        show(_listing())
        return
    if file and query:
        raise UsageError("give a query or --file, not both.")
    from corpusdb.text.smallfiles import read_lines

    query, connection = "\n".join(read_lines(file)) if file else query, opened._connect()
    if query is None and sys.stdin.isatty():
        _prompt(connection, chosen, exact)
    else:
        _answer(
            connection,
            sys.stdin.read() if query in (None, "-") else str(query),
            chosen,
            output(path, opened.path),
            exact,
        )


def _answer(
    connection: "duckdb.DuckDBPyConnection",
    script: str,
    format: str,
    target: AbstractContextManager[IO[bytes]],
    exact: bool,
) -> None:
    """Every statement is run. Tables are all shown; the other formats hold one result, the last."""
    from corpusdb.store.queries import explained, printable

    with explained(), target as sink:
        statements = connection.extract_statements(script)
        is_kept = any(statement.type.name == "ATTACH" for statement in statements)
        if not is_kept and any(statement.type.name in _WRITING for statement in statements):
            say(_NOT_KEPT)
        for number, statement in enumerate(statements, 1):
            relation = connection.sql(statement.query)
            if relation is not None and format == "table":
                rows = printable(relation).limit(MAX_TABLE_ROWS + 1).fetchall()
                more = f"\n(the first {MAX_TABLE_ROWS:,} rows; --format csv gives them all)" * (
                    len(rows) > MAX_TABLE_ROWS
                )
                sink.write(
                    f"{table(relation.columns, rows[:MAX_TABLE_ROWS])}{more}\n".encode()
                    + b"\n" * (number < len(statements))
                )
            elif relation is not None and number == len(statements):
                from corpusdb.export import query_results  # slow to import

                query_results.write(relation, format, sink, exact)


def _prompt(connection: "duckdb.DuckDBPyConnection", format: str, exact: bool) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401 (importing it gives `input` line editing and history)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print("End a query with ;   .list shows the views and analyses   .quit or Ctrl-D leaves", file=sys.stderr)
    script = ""
    while True:
        try:
            script += input("   ...> " if script else "corpusdb> ") + "\n"
            if script.strip().rstrip(";") in (".quit", ".exit", "quit", "exit"):
                return
            if script.strip() in (".list", ".help"):
                show(_listing())
            elif script.strip().endswith(";"):
                _answer(connection, script, format, output(None), exact)
            elif script.strip():
                continue
        except EOFError:
            return
        except (CorpusdbError, KeyboardInterrupt) as error:
            print(f"error: {error}" if str(error) else "", file=sys.stderr)
        script = ""


def _listing() -> str:
    from corpusdb.store import catalog
    from corpusdb.store.views import schema

    views = [f"{name}({', '.join(view['columns'])})\n    {view['about']}" for name, view in schema().items()]
    analyses = [f"{analysis.call}\n    {analysis.about}" for analysis in catalog.analyses()]
    return "\n".join(
        [
            "VIEWS (for each column's meaning: from descriptions)",
            "",
            *views,
            "",
            "ANALYSES (call one like a table: from word_tags('back'))",
            "",
            *analyses,
        ]
    )
