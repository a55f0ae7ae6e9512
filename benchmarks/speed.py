"""Each job's wall time as a multiple of `wc -w` on the same text, with its peak memory.

Usage: python -m benchmarks.speed FOLDER_OF_TEXT [PART ...]
"""

import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.measuring import Cost, corpusdb, markdown, word_count

Part = Callable[[Path, Path], Iterator[tuple[str, Cost]]]


def pipeline(text: Path, work: Path) -> Iterator[tuple[str, Cost]]:
    warehouse = work / "main"
    yield "run: load, train, tag", corpusdb(warehouse, "run", text, "--json")
    yield "run again, nothing new", corpusdb(warehouse, "run", text, "--json")
    yield "load and tag with that model", corpusdb(warehouse, "run", text, "--corpus", "again", "--json")


PARTS: dict[str, Part] = {"pipeline": pipeline}


def main(text: Path, names: list[str]) -> None:
    work = Path(tempfile.mkdtemp(prefix="corpusdb-speed-"))
    try:
        corpusdb(work / "warm", "run", Path(__file__).resolve().parents[1] / "examples")  # compiles the kernels
        yardstick = word_count(text)
        print(f"`wc -w` takes {yardstick:.1f} s.\n\n" + markdown(["job", "seconds", "× wc", "GB", "stages, s"], []))
        for name in names or PARTS:
            for label, cost in PARTS[name](text, work):
                stages = cost.summary.get("stages", {}) if cost.output.startswith("{") else {}
                times = ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in stages.items() if seconds >= 0.05)
                ratio = cost.wall / yardstick
                print(f"| {label} | {cost.wall:.1f} | {ratio:.1f} | {cost.memory / 1e9:.1f} | {times} |", flush=True)
    finally:
        shutil.rmtree(work)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(f"{__doc__}Parts: {', '.join(PARTS)}")
    main(Path(sys.argv[1]), sys.argv[2:])
