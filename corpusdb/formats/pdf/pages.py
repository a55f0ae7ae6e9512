"""The pages of a PDF, as lines with their places. PDFium reads them, in the process that `dump.py` describes."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import IO, NamedTuple

import msgspec

from corpusdb.errors import InputError
from corpusdb.inputs.streams import Input

MAX_MEMORY_BYTES = 500 << 20
MAX_PAGE_SECONDS = 3  # of the processor's time, so a busy machine changes nothing
_PROGRAM = Path(__file__).with_name("dump.py")


class Line(msgspec.Struct):
    """In points, from the left and from the bottom. They are the edges of its first letter's type."""

    text: str
    left: float
    top: float
    bottom: float

    @property
    def height(self) -> float:
        return self.top - self.bottom


class Page(msgspec.Struct):
    lines: list[Line]  # in the order in which the file draws them, which is nearly always that of reading
    top: float
    bottom: float
    is_scan: bool  # whether it has a picture and no text


class _Record(msgspec.Struct):
    """A line that `dump.py` prints. It has one of these."""

    metadata: dict[str, str] = {}
    page: Page | None = None
    error: str | None = None


class OpenPdf(NamedTuple):
    metadata: dict[str, str]  # its Title, Author and CreationDate
    pages: Iterator[Page]


@contextmanager
def open_pdf(file: Input) -> Iterator[OpenPdf]:
    """Start to read a PDF. Its process ends with the `with` block, even if some pages are still unread."""
    command = [sys.executable, "-P", str(_PROGRAM), str(MAX_MEMORY_BYTES), str(MAX_PAGE_SECONDS)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    with _on_disk(file) as stream:
        child = subprocess.Popen(command, stdin=stream, stdout=PIPE, stderr=DEVNULL, env=environment)
        with child:
            try:
                records = _records(file, child)
                metadata = next(records).metadata
                yield OpenPdf(metadata, (record.page for record in records if record.page))
            finally:
                child.kill()


def _records(file: Input, child: subprocess.Popen[bytes]) -> Iterator[_Record]:
    page = 1  # the one that is being read
    for line in child.stdout or ():
        if not line.endswith(b"\n"):  # the process was ended while it wrote
            break
        record = msgspec.json.decode(line, type=_Record)
        if record.error:
            raise _refusal(file, record.error, page)
        yield record
        page += record.page is not None
    if status := child.wait():
        raise _past_limit(file, status, page)


@contextmanager
def _on_disk(file: Input) -> Iterator[IO[bytes]]:
    """The PDF as a file that another process can read."""
    with file.seekable() as stream:
        try:
            stream.fileno()
        except OSError:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                copy.flush()
                yield copy
        else:
            yield stream


def _refusal(file: Input, error: str, page: int) -> InputError:
    if "password" in error.lower() or "security" in error.lower():
        return InputError(file.name, None, "a PDF that is locked with a password. Save a copy without one.")
    cause = error.rstrip(".")
    return InputError(file.name, None, f"cut off, damaged or no PDF, at page {page} ({cause}). Fetch it again.")


def _past_limit(file: Input, status: int, page: int) -> InputError:
    cause = f"is damaged, or takes over {MAX_MEMORY_BYTES >> 20} MB to read"
    if status == -signal.SIGPROF:
        cause = f"takes over {MAX_PAGE_SECONDS} seconds to read"
    return InputError(file.name, None, f"page {page} {cause}. Save the file again without that page.")
