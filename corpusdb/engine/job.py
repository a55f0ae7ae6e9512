"""One writing job: it holds the lock, edits a copy of the manifest, and commits once or not at all."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import msgspec

from corpusdb.engine.executors import Executor, Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources, release_memory
from corpusdb.errors import CorpusdbError
from corpusdb.store import catalog, lock, manifest, receipts, runs
from corpusdb.store.files import DRAFTS, File, is_in_place
from corpusdb.store.manifest import Manifest
from corpusdb.text import memories

T = TypeVar("T")
R = TypeVar("R")
SCRATCH = "scratch"


@dataclass
class Job:
    root: Path
    manifest: Manifest
    resources: Resources
    executor: Executor
    reporter: Reporter
    summary: dict[str, Any]
    spent_receipts: set[str] = field(default_factory=set)  # discarded after the commit
    spent_files: set[Path] = field(default_factory=set)  # likewise

    @property
    def scratch(self) -> Path:
        """For files that no later job needs."""
        (self.root / SCRATCH).mkdir(exist_ok=True)
        return self.root / SCRATCH

    def is_sound(self, file: File) -> bool:
        return file.path not in self.manifest.damaged and is_in_place(self.root, file)

    def wrote(self, file: File) -> File:
        """Note that a file has just been written. Its name is its checksum, so a mended file keeps its name."""
        if file.path in self.manifest.damaged:
            self.manifest.damaged.remove(file.path)
        if file.path.startswith(DRAFTS):
            self.spent_files.add(self.root / file.path)
        return file

    def add(self, **counts: int) -> None:
        for name, count in counts.items():
            self.summary[name] = self.summary.get(name, 0) + count

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        started = time.monotonic()
        yield
        self._tidy()
        stages = self.summary.setdefault("stages", {})
        stages[stage] = round(stages.get(stage, 0) + time.monotonic() - started, 3)

    def map(self, label: str, function: Callable[[T], R], tasks: Sequence[T], sizes: Sequence[int]) -> list[R]:
        if not tasks:
            return []
        with self.reporter.stage(label, sum(sizes)) as advance:
            bounded = partial(memories.within, self.resources.remembered_bytes, function)
            results = self.executor.map(bounded, tasks, sizes, advance)
        self._tidy()
        return results

    def _tidy(self) -> None:
        if self.resources.memory:
            memories.forget()
            release_memory()


@contextmanager
def writing(
    root: Path, command: str, settings: dict[str, Any], resources: Resources, reporter: Reporter, wait: bool
) -> Iterator[Job]:
    manifest.read(root)  # refuse a newer format before touching anything
    summary: dict[str, Any] = {"command": command}
    try:
        root.mkdir(parents=True, exist_ok=True)
        with (
            lock.writer(root, command, wait=wait, say=reporter.say),
            runs.recording(root, command, settings, summary),
            closing(resources.executor(reporter.say)) as executor,
        ):
            before = manifest.read(root)
            job = Job(root, manifest.read(root), resources, executor, reporter, summary)
            job.manifest.format_version = manifest.FORMAT_VERSION
            try:
                yield job
                with job.timed("commit"):
                    _commit(job, before)
            finally:
                memories.forget()
                shutil.rmtree(root / SCRATCH, ignore_errors=True)
    except OSError as error:
        raise CorpusdbError(
            f"cannot write {error.filename or root}: {error.strerror or error}. The last commit is intact; "
            "mend that and rerun the same command."
        ) from None
    except (
        duckdb.IOException,
        duckdb.OutOfMemoryException,
        duckdb.TransactionException,
        duckdb.FatalException,
    ) as error:
        reason = str(error).splitlines()[0]
        raise CorpusdbError(f"{reason}. The last commit is intact; free disk space or raise --memory-limit.") from None


@contextmanager
def rehearsing(root: Path, state: Manifest, resources: Resources, reporter: Reporter) -> Iterator[Job]:
    """A job that reads the warehouse's tokens but writes only to a temporary folder, so it needs no lock."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        for name in ("tokens", "tagged"):
            Path(folder, name).symlink_to(root / name)
        yield Job(Path(folder), state, resources, Threads(resources.workers), reporter, {})


def _commit(job: Job, before: Manifest) -> None:
    after = job.manifest
    for corpus in after.corpora.values():
        corpus.tidy()
    live = {file.path for file in after.files()}
    after.damaged = [path for path in after.damaged if path in live]
    if msgspec.json.encode(after) != msgspec.json.encode(before):
        for file in set(after.files()) - set(before.files()):
            if not is_in_place(job.root, file):
                raise CorpusdbError(
                    f"{job.root / file.path} was written but is not there, so nothing is committed. On a "
                    "cluster, every worker must see the warehouse at this same path."
                )
        for file in before.files():
            if file.path not in live:
                with suppress(FileNotFoundError):
                    os.utime(job.root / file.path)  # `gc` counts its grace period from here
        after.commit += 1
        manifest.write(job.root, after)
    if after.commit and not catalog.is_current(job.root, after):
        catalog.publish(job.root, after)
    receipts.discard(job.root, job.spent_receipts)
    for path in job.spent_files:
        path.unlink(missing_ok=True)
    job.summary["commit"] = after.commit
