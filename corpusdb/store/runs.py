"""The log behind the `runs` view: a JSON line when a job starts, and another when it ends."""

import io
import json
import os
import socket
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import UNSET

from corpusdb.errors import UsageError
from corpusdb.store import migrations
from corpusdb.store.layout import LOG
from corpusdb.store.summary import Summary

MAX_LOGGED_ITEMS = 100  # of one argument: a shell may have expanded a pattern to a great many paths


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S.%f")


@contextmanager
def recording(root: Path, settings: dict[str, Any], summary: Summary, base: int) -> Iterator[None]:
    """Log a job that starts from the commit `base`. `summary` gets its id and outcome, and is logged when it ends."""
    summary.run_id = uuid.uuid4().hex[:12]
    record: dict[str, Any] = {
        "run_id": summary.run_id,
        "command": summary.command,
        "settings": {name: _abridged(value) for name, value in settings.items()},
        "host": socket.gethostname(),
        "pid": os.getpid(),
        "started_at": now(),
        "outcome": "running",
        "base": base,
    }
    _append(root, record)
    started = time.monotonic()
    try:
        yield
        summary.outcome = "succeeded"
    except BaseException as error:
        if summary.commit is not UNSET:  # whatever came after, the work is in
            summary.outcome = "succeeded"
        else:
            summary.outcome = "failed" if isinstance(error, Exception) else "interrupted"
            summary.error = str(error).encode(errors="replace").decode() or None
            record["error"] = summary.error
        raise
    finally:
        summary.seconds = round(time.monotonic() - started, 3)
        ending = {"outcome": summary.outcome, "finished_at": now(), "seconds": summary.seconds}
        _append(root, record | ending | {"summary": summary.as_dict()})


def _abridged(value: Any) -> Any:
    if isinstance(value, list) and len(value) > MAX_LOGGED_ITEMS:
        return [*value[:MAX_LOGGED_ITEMS], f"and {len(value) - MAX_LOGGED_ITEMS:,} more"]
    return value


def _append(root: Path, record: dict[str, Any]) -> None:
    # Each record opens with a line break, so one that a crash cut short cannot spoil the next.
    with suppress(OSError), (root / LOG).open("a", encoding="utf-8") as log:
        log.write("\n" + json.dumps(record, default=_as_text))


def _as_text(value: Any) -> str:
    return "a table" if isinstance(value, io.BytesIO) else str(value)


class RunCommits(NamedTuple):
    before: int  # the commit that a run started from
    after: int  # the one that it left


def commits_around(root: Path, run_id: str) -> RunCommits:
    """Look a run up in the log."""
    last_commit = 0
    found = None
    for record in _records(root):
        base = migrations.base_commit(record, last_commit)
        last_commit = record.get("summary", {}).get("commit", base)
        if record.get("run_id") == run_id:
            found = RunCommits(base, last_commit)
    if found is None:
        raise UsageError(f'no run has the id "{run_id}". List them with: corpusdb sql "from runs order by started_at"')
    return found


def _records(root: Path) -> Iterator[dict[str, Any]]:
    """The lines of the log that are whole."""
    with suppress(FileNotFoundError), (root / LOG).open("rb") as log:
        for line in log:
            with suppress(ValueError):
                yield json.loads(line)
