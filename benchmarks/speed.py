"""Each job's wall time as a multiple of `wc -w` on the same text, with its peak memory.

Usage: python -m benchmarks.speed FOLDER_OF_TEXT [PART ...]

The part `pipeline` always runs, since the others use its warehouse.
"""

import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl

from benchmarks.measuring import EXAMPLES, Cost, corpusdb, markdown, word_count

Costs = Iterator[tuple[str, Cost]]
METHODS = ["auto", "functional", "window", "hmm", "brill", "bootstrap", "types"]
SMALL_FILES = 100_000


def pipeline(text: Path, work: Path) -> Costs:
    main = work / "main"
    yield "`run`: load, train `auto`, tag", corpusdb(main, "run", text, "--json")
    yield "`run` again, nothing new", corpusdb(main, "run", text, "--json")
    size = sum(path.stat().st_size for path in text.iterdir())
    with next(text.iterdir()).open("rb") as first:
        (work / "more.txt").write_bytes(b"".join(first.readlines(size // 100)))
    yield "`run` with 1% more", corpusdb(main, "run", text, work / "more.txt", "--json")


def tagging(text: Path, work: Path) -> Costs:
    yield "load, and tag with that model", corpusdb(work / "main", "run", text, "--corpus", "again", "--json")
    corpusdb(work / "main", "drop", "again")


def memory(text: Path, work: Path) -> Costs:
    yield "`run --memory-limit 1GB`", corpusdb(work / "small", "run", text, "--memory-limit", "1GB", "--json")


def methods(_: Path, work: Path) -> Costs:
    for method in METHODS:
        rules = ["--max-rules", 1000] if method == "brill" else []
        yield f"`train {method}`", corpusdb(work / "main", "train", method, "main", "--name", "m", *rules, "--json")
        yield f"`tag` with {method}", corpusdb(work / "main", "tag", "main", "--model", "m", "--json")
        if method == "bootstrap":
            query = (
                "select task, string_agg(element, ' ' order by rank) from bootstrap_rounds where round = 26 group by 1"
            )
            print(corpusdb(work / "main", "sql", query).output, file=sys.stderr)
        corpusdb(work / "main", "drop", "m")


def inputs(text: Path, work: Path) -> Costs:
    """The same text in other shapes. A document is what stands between blank lines."""
    files = sorted(text.iterdir())
    folders = {name: work / name for name in ("JSONL", "Parquet", "one file", f"{SMALL_FILES:,} files")}
    jsonl, parquet, whole, small = folders.values()
    for folder in folders.values():
        folder.mkdir()
    for file in files:
        content = file.read_text(encoding="utf-8")
        documents, lines = pl.DataFrame({"text": content.split("\n\n")}).with_row_index("id"), content.splitlines(True)
        documents.write_ndjson(jsonl / f"{file.stem}.jsonl")
        documents.write_parquet(parquet / f"{file.stem}.parquet")
        with (whole / "all.txt").open("a", encoding="utf-8") as sink:
            sink.write(content)
        parts = SMALL_FILES // len(files)
        for n in range(parts):
            some = lines[n * len(lines) // parts : (n + 1) * len(lines) // parts]
            (small / f"{file.stem}-{n:05}.txt").write_text("".join(some), encoding="utf-8")
    for name, folder in ({"plain text": text} | folders).items():
        yield f"`load` {name}", corpusdb(work / "inputs", "load", "c", folder, "--json")
        shutil.rmtree(work / "inputs")


def analysis(_: Path, work: Path) -> Costs:
    for label, command in {
        "`export` as CoNLL-U": ["export", "main", "--model", "auto"],
        "`frequencies()`": ["sql", "from frequencies()", "--format", "csv"],
        "`concordance('water')`": ["sql", "from concordance('water')", "--format", "csv"],
        "`report`": ["report", "main", "--model", "auto"],
    }.items():
        yield label, corpusdb(work / "main", *command, keep_output=False)


PARTS: dict[str, Callable[[Path, Path], Costs]] = {
    part.__name__: part for part in (pipeline, tagging, memory, analysis, inputs, methods)
}


def main(text: Path, names: list[str]) -> None:
    with tempfile.TemporaryDirectory(prefix="corpusdb-speed-") as folder:
        work = Path(folder)
        for method in METHODS if not names or "methods" in names else ["auto"]:  # compiles the kernels
            corpusdb(work / "warm", "run", EXAMPLES, "--method", method)
        yardstick = word_count(text)
        print(f"`wc -w` takes {yardstick:.1f} s.\n\n" + markdown(["job", "seconds", "× wc", "GB", "stages, s"], []))
        for name in dict.fromkeys(["pipeline", *(names or PARTS)]):
            for label, cost in PARTS[name](text, work):
                stages = json.loads(cost.output or "{}").get("stages", {})
                times = ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in stages.items() if seconds >= 0.5)
                ratio = cost.wall / yardstick
                print(f"| {label} | {cost.wall:.1f} | {ratio:.1f} | {cost.memory / 1e9:.2f} | {times} |", flush=True)
        status = corpusdb(work / "main", "status", "--json").summary
        tokens = status["corpora"]["main"]["tokens"]
        print(f"\n{tokens:,} tokens; the warehouse takes {status['bytes'] / tokens:.1f} bytes for each.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(f"{__doc__}Parts: {', '.join(PARTS)}")
    main(Path(sys.argv[1]), sys.argv[2:])
