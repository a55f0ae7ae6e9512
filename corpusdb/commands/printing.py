"""Results on stdout or in a file: summaries, small tables, and streams that the reader may close early."""

import json
import os
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from corpusdb.errors import UsageError


@contextmanager
def output(path: str | None) -> Iterator[IO[bytes]]:
    """A file appears whole or not at all. A pipe that is closed early ends the command quietly."""
    from corpusdb.store.compression import compressing
    from corpusdb.store.files import replacing

    try:
        if path in (None, "-"):
            yield sys.stdout.buffer
            sys.stdout.flush()
            return
        target = Path(str(path))
        if target.is_dir() or not target.parent.is_dir():
            raise UsageError(f"cannot write {path}: name a file in a folder that exists.")
        if target.exists() and not target.is_file():  # a device or a named pipe
            with target.open("wb") as sink:
                yield sink
        else:
            with (
                replacing(target.resolve()) as temporary,
                temporary.open("wb") as file,
                compressing(file, target.name) as sink,
            ):
                yield sink
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(text: str) -> None:
    with output(None) as sink:
        sink.write(f"{text}\n".encode(errors="backslashreplace"))


def show_json(value: Any) -> None:
    show(json.dumps(value, indent=2, ensure_ascii=False, default=str))


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _cell(value: Any) -> str:
    text = "NULL" if value is None else f"{value:.6g}" if isinstance(value, float) and value % 1 else str(value)
    return (
        text if text.isprintable() else "".join(c if unicodedata.category(c) != "Cc" else repr(c)[1:-1] for c in text)
    )


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Aligned columns, numbers to the right. Nothing is cut off."""
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(_width(row[n]) for row in cells) for n in range(len(header))]
    numeric = [
        all(not isinstance(row[n], str) or row[n].endswith("%") or row[n] == "-" for row in rows)
        for n in range(len(header))
    ]
    cells.insert(1, ["-" * width for width in widths])

    def padded(text: str, n: int) -> str:
        padding = " " * (widths[n] - _width(text))
        return padding + text if numeric[n] else text + padding

    return "\n".join("  ".join(padded(text, n) for n, text in enumerate(row)).rstrip() for row in cells)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show_summary(summary: dict[str, Any], as_json: bool) -> None:
    """What a run, load, train or tag job did."""
    if as_json:
        show_json(summary)
        return
    lines = []
    if "files_loaded" in summary:
        line = f"loaded {counted(summary['files_loaded'], 'file')} ({counted(summary['tokens_loaded'], 'token')})"
        line += f", {summary['files_unchanged']:,} unchanged" if summary["files_unchanged"] else ""
        line += f", {summary['files_pruned']:,} pruned" if summary["files_pruned"] else ""
        line += f", {summary['rejects']:,} skipped (see the rejects view)" if summary["rejects"] else ""
        sizes = ", ".join(counted(summary[f"{noun}s"], noun) for noun in ("document", "sentence", "token"))
        lines += [line, f"corpus {summary['corpus']}: {sizes}"]
    if summary.get("trained"):
        sizes = f"{counted(summary['words'], 'word')}, {counted(summary['rules'], 'rule')}"
        lines.append(f"trained model {summary['model']} ({summary['method']}, version {summary['version']}): {sizes}")
    if "tokens_tagged" in summary:
        lines.append(f"tagged {counted(summary['tokens_tagged'], 'token')} with model {summary['model']}")
    show("\n".join([*lines, f"done in {summary['seconds']:.1f} s"]))
