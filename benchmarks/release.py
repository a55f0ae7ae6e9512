"""Loading and tagging with a trained model, beside an earlier commit: the two take turns, and the best time counts.

Usage: python -m benchmarks.release FOLDER_OF_TEXT [METHOD ...]
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Cost, markdown, measure, word_count

BASELINE = "14be16f"  # the release of format 1
TURNS = 3
CHECKOUT = Path(__file__).resolve().parents[1]


def install(commit: str, work: Path) -> Path:
    """That commit's package alone; it shares this environment's libraries."""
    subprocess.run(["git", "-C", CHECKOUT, "archive", commit, "-o", work / "source.tar.gz"], check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", work / "site"]
    subprocess.run([*map(str, pip), str(work / "source.tar.gz")], check=True)
    return work / "site"


def corpusdb(site: Path, warehouse: Path, *arguments: object) -> Cost:
    return measure([sys.executable, "-P", "-m", "corpusdb", "-w", warehouse, *arguments], PYTHONPATH=str(site))


def compare(sites: dict[str, Path], text: Path, method: str, work: Path) -> dict[str, tuple[Cost, float]]:
    """Each version's best run, and its warehouse's bytes per token. Each trains its own model on the first file."""
    for name, site in sites.items():
        corpusdb(site, work / name, "load", "first", min(text.iterdir()))
        corpusdb(site, work / name, "train", method, "first", *(["--max-rules", 1000] if method == "brill" else []))
        corpusdb(site, work / name, "tag", "first", "--model", method)  # compiles the kernels
        corpusdb(site, work / name, "drop", "first")
        corpusdb(site, work / name, "gc", "--grace", 0)
    runs: dict[str, list[tuple[Cost, float]]] = {name: [] for name in sites}
    for _ in range(TURNS):
        for name, site in sites.items():
            warehouse = shutil.copytree(work / name, work / "turn")
            cost = corpusdb(site, warehouse, "run", text, "--model", method, "--json")
            size = sum(path.stat().st_size for path in warehouse.rglob("*"))
            runs[name].append((cost, size / cost.summary["tokens"]))
            shutil.rmtree(warehouse)
    for name in sites:
        shutil.rmtree(work / name)
    return {name: min(turns, key=lambda turn: turn[0].wall) for name, turns in runs.items()}


def main(text: Path, methods: list[str]) -> None:
    with tempfile.TemporaryDirectory(prefix="corpusdb-release-") as folder:
        sites, yardstick = {"then": install(BASELINE, Path(folder)), "now": CHECKOUT}, word_count(text)
        header = ["method", "seconds", "× wc", "GB", "bytes a token", f"seconds at `{BASELINE}`", "times as fast"]
        print(f"`wc -w` takes {yardstick:.1f} s.\n\n{markdown(header, [])}")
        for method in methods:
            (then, _), (now, size) = compare(sites, text, method, Path(folder)).values()
            figures = f"{now.wall:.1f} | {now.wall / yardstick:.1f} | {now.memory / 1e9:.2f} | {size:.2f}"
            print(f"| {method} | {figures} | {then.wall:.1f} | {then.wall / now.wall:.2f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:] or ["auto"])
