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
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

DATA = Path(os.environ.get("CORPUSDB_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
POLL_SECONDS = 0.1
STEADY_SECONDS = 15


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


def measure(command: Sequence[object], keep_output: bool = True, stdin: str = "", **environment: str) -> Cost:
    """Run a command, which must succeed. `stdin` is its short input."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        sink = output if keep_output else subprocess.DEVNULL
        cpu_before = _cpu_of_children()
        started = time.perf_counter()
        arguments = [str(part) for part in command]
        process = subprocess.Popen(
            arguments, stdin=subprocess.PIPE, stdout=sink, stderr=errors, env=os.environ | environment
        )
        with ThreadPoolExecutor(1) as watcher:
            peak = watcher.submit(_peak_memory, process)
            process.communicate(stdin.encode())
            wall = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{command} failed:\n{errors.read()}")
        return Cost(wall, _cpu_of_children() - cpu_before, peak.result(), output.read())


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _peak_memory(process: subprocess.Popen[bytes]) -> int:
    """Watch a process and its children until it has ended."""
    peak = 0
    while process.returncode is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            family = [parent, *parent.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(POLL_SECONDS)
    return peak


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
