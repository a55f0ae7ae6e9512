"""Results on stdout or in a file: summaries, small tables, and streams that the reader may close early."""

import json
import os
import sys
import unicodedata
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any


def output(path: str | None, warehouse: Path | None = None) -> AbstractContextManager[IO[bytes]]:
    from corpusdb.export.output import output

    return output(path, warehouse)


def say(message: str) -> None:
    """On stderr. That nobody is listening is no reason to stop a job, or to change its exit code."""
    try:
        print(message, file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def show(text: str) -> None:
    with output(None) as sink:
        sink.write(f"{text}\n".encode(errors="backslashreplace"))


def show_json(value: Any) -> None:
    show(json.dumps(value, indent=2, ensure_ascii=False, default=str))


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}%"


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def cell(value: Any) -> str:
    text = "NULL" if value is None else f"{value:.6g}" if isinstance(value, float) and value % 1 else str(value)
    return (
        text if text.isprintable() else "".join(c if unicodedata.category(c) != "Cc" else repr(c)[1:-1] for c in text)
    )


def table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Aligned columns, numbers to the right. Nothing is cut off."""
    cells = [[cell(value) for value in row] for row in (header, *rows)]
    widths = [max(width_of(row[n]) for row in cells) for n in range(len(header))]
    numeric = [
        all(not isinstance(row[n], str) or row[n].endswith("%") or row[n] == "-" for row in rows)
        for n in range(len(header))
    ]
    cells.insert(1, ["-" * width for width in widths])

    def padded(text: str, n: int) -> str:
        padding = " " * (widths[n] - width_of(text))
        return padding + text if numeric[n] else text + padding

    return "\n".join("  ".join(padded(text, n) for n, text in enumerate(row)).rstrip() for row in cells)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show_summary(summary: dict[str, Any], as_json: bool) -> None:
    """What a job did."""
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
        sizes += f", {counted(summary['duplicates'], 'duplicate')}" if summary["duplicates"] else ""
        lines += [line, f"corpus {summary['corpus']}: {sizes}"]
    if "restored_run" in summary:
        lines.append(f"restored the warehouse as it stood before the run {summary['restored_run']}")
    if summary["documents_removed"] or "restored_run" in summary:
        lines.append(
            f"{counted(summary['documents_added'], 'document')} added, {summary['documents_removed']:,} removed"
        )
    if summary.get("trained"):
        sizes = f"{counted(summary['words'], 'word')}, {counted(summary['rules'], 'rule')}"
        lines.append(f"trained model {summary['model']} ({summary['method']}, version {summary['version']}): {sizes}")
    if "tokens_tagged" in summary:
        lines.append(f"tagged {counted(summary['tokens_tagged'], 'token')} with model {summary['model']}")
    show("\n".join([*lines, f"done in {summary['seconds']:.1f} s (run {summary['run_id']})"]))
