"""The command line. A command parses its flags, makes one call on `Warehouse`, and prints.

These modules import the heavy libraries only inside a command, so that `--help` is quick.
"""

import sys
from typing import NoReturn

from corpusdb import _check_platform
from corpusdb.commands import process
from corpusdb.commands.console import Console
from corpusdb.commands.printing import say
from corpusdb.commands.registry import app, app_for
from corpusdb.engine.reporter import reporting_to
from corpusdb.errors import CorpusdbError

__all__ = ["app", "execute", "main"]


def main() -> None:
    """The program `corpusdb`: set the process up, and run its command line."""
    process.set_up_streams()
    process.handle_signals()
    process.report_compiling()
    process.do_without_pandas()
    with process.ending_quickly():
        execute(sys.argv[1:])


def execute(arguments: list[str]) -> None:
    """Run one command line in this process. It always ends in `SystemExit`, with the exit code."""
    try:
        _check_platform()
        with reporting_to(Console()):
            app_for(arguments)(arguments, prog_name="corpusdb")
    except CorpusdbError as error:
        _fail(str(error), error.exit_code)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}.", 1)
    except MemoryError:
        _fail("out of memory. Use fewer --workers, or set --memory-limit.", 1)
    except Exception:
        process.exit_if_stopped()  # DuckDB turns the exit into an error of its own
        raise


def _fail(message: str, exit_code: int) -> NoReturn:
    process.exit_if_stopped()
    say(f"error: {message}")
    sys.exit(exit_code)
