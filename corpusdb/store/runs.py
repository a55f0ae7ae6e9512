"""The log behind the `runs` view: a JSON line when a job starts, and another when it ends."""

import json
import os
import socket
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

LOG = "runs.jsonl"


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S.%f")


def _append(root: Path, record: dict[str, Any]) -> None:
    # Each record opens with a line break, so one that a crash cut short cannot spoil the next.
    with suppress(OSError), (root / LOG).open("a", encoding="utf-8") as log:
        log.write("\n" + json.dumps(record, default=str))


@contextmanager
def recording(root: Path, command: str, settings: dict[str, Any], summary: dict[str, Any]) -> Iterator[None]:
    """Log one job. `summary` is read when the job ends, and gets its `seconds`."""
    record: dict[str, Any] = {
        "run_id": uuid.uuid4().hex[:12],
        "command": command,
        "settings": settings,
        "host": socket.gethostname(),
        "pid": os.getpid(),
        "started_at": now(),
        "outcome": "running",
    }
    _append(root, record)
    started = time.monotonic()
    try:
        yield
        record["outcome"] = "succeeded"
    except BaseException as error:
        record["outcome"] = "failed" if isinstance(error, Exception) else "interrupted"
        record["error"] = str(error).encode(errors="replace").decode() or None
        raise
    finally:
        summary["seconds"] = round(time.monotonic() - started, 3)
        _append(root, record | {"finished_at": now(), "seconds": summary["seconds"], "summary": summary})
