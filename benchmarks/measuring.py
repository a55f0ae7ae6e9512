"""Timing a command with all its child processes, beside `wc -w` on the same text."""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

DATA = Path(os.environ.get("CORPUSDB_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
POLL_SECONDS, STEADY_SECONDS = 0.05, 15


@dataclass
class Cost:
    wall: float
    cpu: float
    memory: int  # the peak of all its processes' resident sizes together
    output: str

    @property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.output)


Costs = Iterator[tuple[str, Cost]]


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


def fastest(warehouse: Path, commands: dict[str, list[str]], turns: int = 3) -> Costs:
    """The commands take turns, and the best time of each counts."""
    costs = [[corpusdb(warehouse, *command, keep_output=False) for command in commands.values()] for _ in range(turns)]
    for label, *tries in zip(commands, *costs, strict=True):
        yield label, min(tries, key=lambda cost: cost.wall)


def word_count(folder: Path) -> float:
    """The wall time of `LC_ALL=C wc -w`, the yardstick of every ratio. A short time is the median of three."""
    command = ["wc", "-w", *sorted(folder.iterdir())]
    times = [measure(command, LC_ALL="C").wall]
    times += [measure(command, LC_ALL="C").wall for _ in range(2 if times[0] < STEADY_SECONDS else 0)]
    return statistics.median(times)


def markdown(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
