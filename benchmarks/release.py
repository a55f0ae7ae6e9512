"""The main jobs beside the latest release. The two take turns, and the best time of each counts.

Usage: python -m benchmarks.release FOLDER_OF_TEXT [PART ...]

The folder holds synthetic text, in several files. The novels come from `$CORPUSDB_DATA`.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from benchmarks.measuring import EXAMPLES, Cost, markdown, measure, word_count
from benchmarks.novels import write_novels
from benchmarks.shapes import NEW_FORMS, write_new_forms, write_small_files
from benchmarks.speed import QUERIES

BASELINE = "4725237"
TURNS = 3
CHECKOUT = Path(__file__).resolve().parents[1]
LANGUAGES = {"en": "English", "de": "German", "pl": "Polish"}
SENTENCE = "The bees are busy in the garden."


@dataclass(frozen=True)
class Version:
    """One of the two, with a folder for its warehouses."""

    site: Path  # where its package lies; the libraries are this environment's
    work: Path

    def call(self, warehouse: str, *arguments: object, stdin: str = "", **environment: str) -> Cost:
        command = [sys.executable, "-P", "-m", "corpusdb", "-w", self.work / warehouse, *arguments]
        environment |= {"PYTHONPATH": str(self.site), "PYTHONDONTWRITEBYTECODE": ""}
        return measure(command, keep_output=False, stdin=stdin, **environment)

    def trained_on(self, text: Path) -> str:
        """The name of a warehouse in which this text has been run."""
        if not (self.work / text.name).exists():
            self.call(text.name, "run", text)
            self.call(text.name, "model", "export", "auto", "-o", self.work / f"{text.name}.model")
        return text.name

    def load_and_tag(self, text: Path, trained_on: Path) -> Cost:
        """A run in a warehouse that holds only a model."""
        self.call("turn", "model", "import", self.work / f"{self.trained_on(trained_on)}.model")
        return self.first_run(text)

    def first_run(self, text: Path, **environment: str) -> Cost:
        cost = self.call("turn", "run", text, **environment)
        shutil.rmtree(self.work / "turn")
        return cost

    def run_with_no_cache(self, text: Path) -> Cost:
        with tempfile.TemporaryDirectory(dir=self.work) as empty:
            return self.first_run(text, CORPUSDB_CACHE=empty, NUMBA_CACHE_DIR=empty)


class Job(NamedTuple):
    label: str
    run: Callable[[Version], Cost]
    text: Path | None = None  # on which `wc -w` is its yardstick


def _novels(lang: str, work: Path) -> Path:
    folder = work / lang
    return folder if folder.exists() else write_novels(lang, folder)


def _loading_and_tagging(label: str, text: Path, trained_on: Path) -> Job:
    return Job(f"load and tag {label}", lambda version: version.load_and_tag(text, trained_on), text)


def novels(_: Path, work: Path) -> Iterator[Job]:
    for lang, name in LANGUAGES.items():
        text = _novels(lang, work)
        yield _loading_and_tagging(f"{name} novels", text, trained_on=text)


def starting(_: Path, work: Path) -> Iterator[Job]:
    """What a new user waits for."""
    text = _novels("en", work)
    yield Job("`apply`, one sentence", lambda version: version.call(version.trained_on(text), "apply", stdin=SENTENCE))
    yield Job("a first `run`, English novels", lambda version: version.first_run(text))
    yield Job("the same, with no cache", lambda version: version.run_with_no_cache(text))
    yield Job("a first `run`, `examples`, with no cache", lambda version: version.run_with_no_cache(EXAMPLES))


def large(text: Path, work: Path) -> Iterator[Job]:
    def reading(label: str, *arguments: object) -> Job:
        return Job(label, lambda version: version.call(version.trained_on(text), *arguments))

    yield _loading_and_tagging("the synthetic text", text, trained_on=text)
    for query in QUERIES[:2]:
        yield reading(f"count `{query}`", "search", query, "--count")
    yield reading("`export` as Parquet", "export", "main", "-o", work / "tagged.parquet")


def vocabulary(text: Path, work: Path) -> Iterator[Job]:
    yield _loading_and_tagging(f"it with {NEW_FORMS:,} more forms", write_new_forms(text, work / "forms"), text)


def small_files(text: Path, work: Path) -> Iterator[Job]:
    """The same documents in two files, and in a file each."""
    two = work / "two"
    two.mkdir()
    files = [Path(shutil.copy(file, two)) for file in sorted(text.iterdir())[:2]]
    small = write_small_files(files, work / "small")
    count = len(list(small.rglob("*.txt")))
    yield _loading_and_tagging("two of its files", two, trained_on=text)
    yield Job(f"the same in {count:,} files", lambda version: version.load_and_tag(small, trained_on=text))


PARTS: dict[str, Callable[[Path, Path], Iterator[Job]]] = {
    part.__name__: part for part in (novels, starting, large, vocabulary, small_files)
}


def install(commit: str, work: Path) -> Path:
    """That commit's package alone."""
    subprocess.run(["git", "-C", CHECKOUT, "archive", commit, "-o", work / "source.tar.gz"], check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", work / "site"]
    subprocess.run([*map(str, pip), str(work / "source.tar.gz")], check=True)
    return work / "site"


def row_of(job: Job, versions: list[Version]) -> str:
    """Time a job, and give its line of the table."""
    turns = [[job.run(version) for version in versions] for _ in range(TURNS)]
    then, now = (min(costs, key=lambda cost: cost.wall) for costs in zip(*turns, strict=True))
    times_wc = f"{now.wall / word_count(job.text):.1f}" if job.text else ""
    figures = [f"{now.wall:.2f}", times_wc, f"{now.memory / 1e9:.2f}", f"{then.wall:.2f}"]
    return f"| {job.label} | {' | '.join(figures)} | {then.wall / now.wall:.2f} |"


def main(text: Path, names: list[str]) -> None:
    with tempfile.TemporaryDirectory(prefix="corpusdb-release-") as folder:
        work = Path(folder)
        versions = [Version(install(BASELINE, work), work / "then"), Version(CHECKOUT, work / "now")]
        print(markdown(["job", "seconds", "× wc", "GB", f"seconds at `{BASELINE}`", "times as fast"], []))
        for name in names or PARTS:
            for job in PARTS[name](text, work):
                print(row_of(job, versions), flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(f"{__doc__}Parts: {', '.join(PARTS)}")
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
