"""Settings of the whole process, which a command may choose and a library may not."""

import atexit
import ctypes
import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from corpusdb.commands.console import Console
from corpusdb.commands.printing import say

# glibc's names for two settings of its allocator.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_stopped_by = 0  # the signal that is ending the process
_wants_pandas = True


def tune(workers: int | None, is_frugal: bool) -> None:
    """Set threads and allocators up for speed. Call it before the libraries are imported, which read them once."""
    if workers and workers > 0:
        os.environ.setdefault("POLARS_MAX_THREADS", str(workers))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its idle threads spin
    sys.setswitchinterval(0.0005)  # a thread that is back from a short call to Polars soon has the GIL again
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    if not is_frugal:
        _keep_freed_pages()
    if not _wants_pandas:
        _hide_pandas_from_arrow()


def do_without_pandas() -> None:
    """Say that nothing in this process will hand Arrow a pandas object, so that `tune` may spare it the import."""
    global _wants_pandas
    _wants_pandas = False


def _hide_pandas_from_arrow() -> None:
    """Arrow imports pandas when it makes its first array, which takes as long as a search. It only tries once."""
    import pyarrow as pa

    refusal = _NoPandas()
    sys.meta_path.insert(0, refusal)
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(refusal)


class _NoPandas:
    """A finder of modules, for which pandas is not installed."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def _keep_freed_pages() -> None:
    """Each shard frees what the next asks for. Pages that go back to the system in between must be cleared again."""
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "10000")  # Arrow's allocator; in milliseconds
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 256 << 20)


def set_up_streams() -> None:
    """Make the standard streams UTF-8, and open any that is closed, or the next file opened would take its place."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    if sys.stderr is None:
        sys.stderr = os.fdopen(2, "w", closefd=False)
    if sys.stdin is None:
        sys.stdin = os.fdopen(0, closefd=False)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]


def report_compiling() -> None:
    """Say why the first command after an install is slow, whichever thread finds that out."""
    log = logging.getLogger("corpusdb.compiling")
    log.setLevel(logging.INFO)
    log.addHandler(_ConsoleHandler())


class _ConsoleHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        Console().say(record.getMessage())


@contextmanager
def ending_quickly() -> Iterator[None]:
    """If the block ends in `SystemExit`, spare the process a tenth of a second in freeing its objects one by one.

    It still waits for its threads, and runs every exit handler that is registered within the block.
    """
    codes: list[int] = []

    def end() -> None:
        with suppress(OSError, ValueError):  # Python's own exit then reports it
            for stream in filter(None, (sys.stdout, sys.stderr)):
                stream.flush()
            for code in codes:
                os._exit(code)

    atexit.register(end)
    try:
        yield
    except SystemExit as exit:
        if isinstance(exit.code, int):
            codes.append(exit.code)
        raise


def handle_signals() -> None:
    """Let Ctrl-C and SIGTERM end a job in good order."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)


def _stop(number: int, _: object) -> NoReturn:
    global _stopped_by
    signal.signal(number, signal.SIG_DFL)  # a second signal ends the process at once
    _stopped_by = number
    say("stopping; the last commit is intact, and the same command resumes a job")
    if interrupt_queries := getattr(sys.modules.get("corpusdb.store.database"), "interrupt_all", None):
        interrupt_queries()
    raise SystemExit(128 + number)


def exit_if_stopped() -> None:
    """An error that follows a signal is the signal's doing."""
    if _stopped_by:
        sys.exit(128 + _stopped_by)
