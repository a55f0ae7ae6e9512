"""The command line. These modules parse and print; they import the heavy libraries only inside a command."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from typing import Annotated, NoReturn

import typer

from corpusdb import __version__
from corpusdb.commands import (
    evaluate,
    export,
    filters,
    fst,
    jobs,
    lexicon,
    maintenance,
    model,
    pack,
    process,
    query,
    report,
    rules,
    sample,
    search,
    train,
)
from corpusdb.commands.examples import example_of
from corpusdb.commands.options import group
from corpusdb.commands.printing import say
from corpusdb.errors import CorpusdbError

app = group(
    "Part-of-speech tagging learned from raw text, in a DuckDB/Parquet warehouse. Start with: corpusdb run FOLDER"
)
_COMMANDS: list[Callable[..., None]] = [
    jobs.run, jobs.load, jobs.tag, search.search, search.collocates, search.keywords, query.sql,
    export.export, filters.apply, filters.explain, report.report,
    sample.sample, fst.fst, maintenance.status, maintenance.verify,
    maintenance.drop, maintenance.restore, maintenance.gc,
]  # fmt: skip
for command in _COMMANDS:
    app.command()(command)
app.command("eval")(evaluate.evaluate)
app.add_typer(train.app, name="train")
app.add_typer(model.app, name="model")
app.add_typer(lexicon.app, name="lexicon")
app.add_typer(rules.app, name="rules")
app.add_typer(pack.app, name="pack")
for prefix, commands in [("", app), *((f"{known.name} ", known.typer_instance) for known in app.registered_groups)]:
    for info in commands.registered_commands if commands else []:
        info.epilog = example_of(prefix + (info.name or getattr(info.callback, "__name__", "")))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"corpusdb {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    warehouse: Annotated[
        str | None, typer.Option("--warehouse", "-w", metavar="DIR", help="As on each command.")
    ] = None,
) -> None:
    if warehouse:
        os.environ["CORPUSDB_WAREHOUSE"] = warehouse


def _stop(number: int, _: object) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
    process.stopped_by = number
    say("stopping; the last commit is intact, and the same command resumes a job")
    if interrupt := getattr(sys.modules.get("corpusdb.store.database"), "interrupt_all", None):
        interrupt()
    raise SystemExit(128 + number)


def main() -> None:
    process.reserve_descriptors()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        execute(sys.argv[1:])
    finally:
        gc.freeze()  # spares the exit a search of every module for garbage


def execute(arguments: list[str]) -> None:
    """Run one command line in this process. It always ends in `SystemExit`, with the exit code."""
    try:
        app(arguments, prog_name="corpusdb")
    except CorpusdbError as error:
        _fail(str(error), error.exit_code)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.", 1)
    except MemoryError:
        _fail("out of memory. Use fewer --workers, or set --memory-limit.", 1)
    except Exception:
        if not process.stopped_by:  # DuckDB turns the exit into an error of its own
            raise
        sys.exit(128 + process.stopped_by)


def _fail(message: str, exit_code: int) -> NoReturn:
    if process.stopped_by:
        sys.exit(128 + process.stopped_by)
    say(f"error: {message}")
    sys.exit(exit_code)
