"""`sql`."""

import signal
import sys
from contextlib import AbstractContextManager, suppress
from typing import IO, TYPE_CHECKING, Annotated

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import output, say, show, table
from corpusdb.commands.rows import Bom, Style
from corpusdb.errors import CorpusdbError, UsageError

if TYPE_CHECKING:
    import duckdb

MAX_TABLE_ROWS = 1_000
_PLAIN_TYPES = ("int", "integer", "double", "float", "decimal", "varchar")  # how the names of these types end
_LEAVING = (".quit", ".exit", "quit", "exit")
_HELPING = (".list", ".help")
_WRITING = {"CREATE", "CREATE_FUNC", "INSERT", "UPDATE", "DELETE", "ALTER", "DROP"}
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
    bom: Bom = False,
    listing: Annotated[bool, Option("--list", help="List the views and the named analyses.")] = False,
    warehouse: o.Folder = None,
) -> None:
    """Query the warehouse. It never blocks a running job, and sees only whole commits."""
    opened = open_warehouse(warehouse)
    style = Style.of(path, format, exact=exact, bom=bom)
    if listing:
        show(_listing())
        return
    if file and query:
        raise UsageError("give a query or --file, not both.")
    if file:
        from corpusdb.text.smallfiles import read_lines

        query = "\n".join(read_lines(file))
    connection = opened.connect()
    if query is None and sys.stdin.isatty():
        _prompt(connection, style)
        return
    script = sys.stdin.read() if query is None or query == "-" else query
    _answer(connection, script, style, output(path, opened.path))


def _answer(
    connection: "duckdb.DuckDBPyConnection", script: str, style: Style, target: AbstractContextManager[IO[bytes]]
) -> None:
    """Run every statement of a script. Tables are all shown; the other formats hold one result, the last."""
    from corpusdb.store.queries import explained

    with explained(), target as sink:
        statements = connection.extract_statements(script)
        kinds = {statement.type.name for statement in statements}
        if kinds & _WRITING and "ATTACH" not in kinds:
            say(_NOT_KEPT)
        for statement in statements:
            relation = connection.sql(statement.query)
            is_last = statement is statements[-1]
            if relation is None:
                continue
            if style.format == "table":
                sink.write(_table_of(relation).encode() + (b"\n" if is_last else b"\n\n"))
            elif is_last:
                from corpusdb.export import query_results  # slow to import

                query_results.write(relation, style.format, sink, exact=style.exact, bom=style.bom)


def _table_of(relation: "duckdb.DuckDBPyRelation") -> str:
    """Its first rows. Whatever is not a number is spelled as DuckDB spells it."""
    columns = []
    for number, kind in enumerate(relation.types, 1):
        columns.append(f"#{number}" if kind.id.endswith(_PLAIN_TYPES) else f"#{number}::varchar")
    rows = relation.project(", ".join(columns)).limit(MAX_TABLE_ROWS + 1).fetchall()
    text = table(relation.columns, rows[:MAX_TABLE_ROWS])
    if len(rows) > MAX_TABLE_ROWS:
        text += f"\n(the first {MAX_TABLE_ROWS:,} rows; --format csv gives them all)"
    return text


def _prompt(connection: "duckdb.DuckDBPyConnection", style: Style) -> None:
    """Answer queries from the terminal until the user leaves. An error or Ctrl-C ends only one query."""
    with suppress(ImportError):
        import readline  # noqa: F401 (importing it gives `input` line editing and history)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    say("End a query with ;   .list shows the views and analyses   .quit or Ctrl-D leaves")
    while True:
        try:
            entry = _read_entry()
            if entry.rstrip(";") in _LEAVING:
                return
            if entry in _HELPING:
                show(_listing())
            else:
                _answer(connection, entry, style, output(None))
        except EOFError:
            return
        except (CorpusdbError, KeyboardInterrupt) as error:
            say(f"error: {error}" if str(error) else "")


def _read_entry() -> str:
    """Lines up to a semicolon, or one of the prompt's own commands."""
    entry = ""
    while not entry.rstrip().endswith(";") and entry.strip() not in (*_LEAVING, *_HELPING):
        line = input("   ...> " if entry else "corpusdb> ")
        entry = f"{entry}\n{line}".lstrip()
    return entry.strip()


def _listing() -> str:
    from corpusdb.store import catalog
    from corpusdb.store.views import schema

    lines = ["VIEWS (for each column's meaning: from descriptions)", ""]
    lines += [f"{name}({', '.join(view['columns'])})\n    {view['about']}" for name, view in schema().items()]
    lines += ["", "ANALYSES (call one like a table: from word_tags('back'))", ""]
    lines += [f"{analysis.call}\n    {analysis.about}" for analysis in catalog.analyses()]
    return "\n".join(lines)
