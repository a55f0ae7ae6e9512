"""Each job's wall time as a multiple of `wc -w` on the same text, with its peak memory.

Usage: python -m benchmarks.speed FOLDER_OF_TEXT [PART ...]

The part `pipeline` always runs, since the others use its warehouse. `wc -w` is timed again before each part.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.measuring import EXAMPLES, Costs, corpusdb, fastest, markdown, word_count
from benchmarks.shapes import inputs, pages, repeats

METHODS = ["auto", "functional", "window", "hmm", "brill", "bootstrap", "types"]
QUERIES = [
    '"drought"',
    '[word="free.*"%c] [tag="ADJ"]* [tag="NOUN"]',
    '[tag="ADJ"] [tag="NOUN"]',
    '[tag="DET"] [tag="ADV"]? [tag="ADJ"]+ [tag="NOUN"]',
    '[tag="VERB"] []{0,3} "up|down"',
]


def pipeline(text: Path, work: Path) -> Costs:
    main = work / "main"
    yield "`run`: load, train `auto`, tag", corpusdb(main, "run", text, "--json")
    yield "`run` again, nothing new", corpusdb(main, "run", text, "--json")
    size = sum(path.stat().st_size for path in text.iterdir())
    with next(text.iterdir()).open("rb") as first:
        (work / "more.txt").write_bytes(b"".join(first.readlines(size // 100)))
    yield "`run` with 1% more", corpusdb(main, "run", text, work / "more.txt", "--json")
    corpusdb(main, "model", "export", "auto", "-o", work / "auto.model")


def search(_: Path, work: Path) -> Costs:
    counts = {f"count `{query}`".replace("|", "\\|"): ["search", query, "--count"] for query in QUERIES}
    yield from fastest(work / "main", counts | {"a first page": ["search", QUERIES[-1]]})


def words(_: Path, work: Path) -> Costs:
    commands = {
        "`frequencies('NOUN')`": ["sql", "from frequencies('NOUN') limit 20"],
        "`collocates water`": ["collocates", "water"],
        "`collocates the`": ["collocates", "the"],
        "`keywords` of one file": ["keywords", "--where", "doc_id < 1e10"],
    }
    yield from fastest(work / "main", commands)


def memory(text: Path, work: Path) -> Costs:
    yield "`run --memory-limit 1GB`", corpusdb(work / "small", "run", text, "--memory-limit", "1GB", "--json")


def methods(_: Path, work: Path) -> Costs:
    for method in METHODS:
        limit = ["--max-rules", 1000] if method == "brill" else []
        yield f"`train {method}`", corpusdb(work / "main", "train", method, "main", "--name", "m", *limit, "--json")
        yield f"`tag` with {method}", corpusdb(work / "main", "tag", "main", "--model", "m", "--json")
        if method == "bootstrap":
            query = (
                "select task, string_agg(element, ' ' order by rank) from bootstrap_rounds where round = 26 group by 1"
            )
            print(corpusdb(work / "main", "sql", query).output, file=sys.stderr)
        corpusdb(work / "main", "drop", "m")


def rules(_: Path, work: Path) -> Costs:
    main = work / "main"
    others = ["functional", "window", "brill"]
    for method in others:
        corpusdb(main, "train", method, "main")
        corpusdb(main, "tag", "main", "--model", method)
    queries = {model: f"from rule_stats(model := '{model}')" for model in ["auto", *others]}
    commands = {f"`rule_stats` of {model}": ["sql", query, "--format", "csv"] for model, query in queries.items()}
    yield from fastest(main, commands | {"`compare` those four": ["compare", "main"]})
    for method in others:
        corpusdb(main, "drop", method)


def analysis(_: Path, work: Path) -> Costs:
    for label, command in {
        "`export` as CoNLL-U": ["export", "main", "--model", "auto"],
        "`concordance('water')`": ["sql", "from concordance('water')", "--format", "csv"],
        "`report`": ["report", "main", "--model", "auto"],
    }.items():
        yield label, corpusdb(work / "main", *command, keep_output=False)


PARTS: dict[str, Callable[[Path, Path], Costs]] = {
    part.__name__: part for part in (pipeline, search, words, analysis, rules, memory, repeats, pages, inputs, methods)
}


def main(text: Path, names: list[str]) -> None:
    with tempfile.TemporaryDirectory(prefix="corpusdb-speed-") as folder:
        work = Path(folder)
        for method in METHODS if not names or "methods" in names else ["auto"]:  # compiles the kernels
            corpusdb(work / "warm", "run", EXAMPLES, "--method", method)
        print(markdown(["job", "seconds", "× wc", "GB", "stages, s"], []))
        yardsticks = []
        for name in dict.fromkeys(["pipeline", *(names or PARTS)]):
            yardsticks.append(yardstick := word_count(text))
            for label, cost in PARTS[name](text, work):
                stages = json.loads(cost.output or "{}").get("stages", {})
                times = ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in stages.items() if seconds >= 0.5)
                ratio = cost.wall / yardstick
                print(f"| {label} | {cost.wall:.1f} | {ratio:.2f} | {cost.memory / 1e9:.2f} | {times} |", flush=True)
        status = corpusdb(work / "main", "status", "--json").summary
        tokens = status["corpora"]["main"]["tokens"]
        print(f"\n`wc -w` takes {min(yardsticks):.1f} to {max(yardsticks):.1f} s.")
        print(f"{tokens:,} tokens; the warehouse takes {status['bytes'] / tokens:.1f} bytes for each.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(f"{__doc__}Parts: {', '.join(PARTS)}")
    main(Path(sys.argv[1]), sys.argv[2:])
