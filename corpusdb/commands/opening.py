"""Opening the warehouse that a command's flags describe."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from corpusdb.commands import process
from corpusdb.commands.console import Console
from corpusdb.commands.printing import show_json
from corpusdb.engine.reporter import reporting_to
from corpusdb.store.summary import Summary

if TYPE_CHECKING:
    from corpusdb.api import Warehouse


def open_warehouse(
    folder: str | None, *, workers: int | None = None, memory_limit: str | None = None, **others: Any
) -> "Warehouse":
    """It takes the arguments of `Warehouse`."""
    process.tune(workers, is_frugal=memory_limit is not None)
    from corpusdb.api import Warehouse

    return Warehouse(folder, workers=workers, memory_limit=memory_limit, **others)


@contextmanager
def job(command: str, as_json: bool, folder: str | None, **resources: Any) -> Iterator["Warehouse"]:
    """The warehouse, for a call that writes. With --json, a job that fails still prints its summary."""
    console = Console()
    try:
        with reporting_to(console):
            yield open_warehouse(folder, **resources)
    except BaseException as error:
        if as_json:
            summary = console.summary or Summary(command)
            if summary.outcome != "succeeded":
                summary.error = str(error) if isinstance(error, Exception) else "stopped by a signal"
            show_json(summary.as_dict())
        raise
