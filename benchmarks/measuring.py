"""Timing a command with all its child processes, beside `wc -w` on the same text."""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

DATA = Path(os.environ.get("CORPUSDB_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
POLL_SECONDS = 0.05


@dataclass
class Cost:
    wall: float
    cpu: float
    memory: int  # the peak of all its processes' resident sizes together
    output: str

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.output)


def measure(command: Sequence[object], keep_output: bool = True, **environment: str) -> Cost:
    def cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started, used, peak = time.perf_counter(), cpu(), 0
        sink = output if keep_output else subprocess.DEVNULL
        process = psutil.Popen(list(map(str, command)), stdout=sink, stderr=errors, env=os.environ | environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))
            time.sleep(POLL_SECONDS)
        wall = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{command} failed:\n{errors.read()}")
        return Cost(wall, cpu() - used, peak, output.read())


def corpusdb(warehouse: Path, *arguments: object, keep_output: bool = True) -> Cost:
    return measure([sys.executable, "-m", "corpusdb", "-w", warehouse, *arguments], keep_output)


def word_count(folder: Path, repeats: int = 3) -> float:
    """The median wall time of `LC_ALL=C wc -w`, the yardstick of every ratio."""
    command = ["wc", "-w", *sorted(folder.iterdir())]
    return statistics.median(measure(command, LC_ALL="C").wall for _ in range(repeats))


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
