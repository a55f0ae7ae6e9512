"""What --encoder adds to a first run, and how fast its model tags beside one without it.

Usage: python -m benchmarks.encoder_cost FOLDER [FLAG ...]
"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import corpusdb, markdown

TURNS = 5
MODELS = {"alone": [], "taught": ["--encoder"]}


def tagging_seconds(loaded: Path, model: str) -> float:
    """The CPU time of tagging a copy of the warehouse."""
    copy = shutil.copytree(loaded, loaded.with_name("turn"))
    cost = corpusdb(copy, "tag", "untagged", "--model", model)
    shutil.rmtree(copy)
    return cost.cpu


def main(text: Path, flags: list[str]) -> None:
    """Print the table. The two models take turns at tagging, and the best time of each counts."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-encoder-") as folder:
        warehouse = Path(folder, "warehouse")
        runs = {
            model: corpusdb(warehouse, "run", text, "--corpus", model, "--model", model, *more, *flags)
            for model, more in MODELS.items()
        }
        corpusdb(warehouse, "load", "untagged", text, *flags)
        turns = [{model: tagging_seconds(warehouse, model) for model in MODELS} for _ in range(TURNS)]

    best = {model: min(turn[model] for turn in turns) for model in MODELS}
    rows = [
        [model, f"{cost.wall:.0f}", f"{cost.memory / 1e9:.2f}", f"{best[model] / best['alone']:.2f}"]
        for model, cost in runs.items()
    ]
    print(markdown(["model", "a first run, seconds", "GB", "CPU time of `tag`, as a ratio"], rows))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
