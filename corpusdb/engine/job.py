"""One writing job: it holds the lock, edits a copy of the manifest, and commits once or not at all."""

import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import msgspec

from corpusdb.engine.executors import Executor, Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources, release_memory
from corpusdb.errors import CorpusdbError, MachineError
from corpusdb.native import worker_cache
from corpusdb.store import catalog, checkpoints, history, layout, lock, manifest, runs
from corpusdb.store.database import Database
from corpusdb.store.files import File, is_in_place
from corpusdb.store.layout import SCRATCH, STAGING
from corpusdb.store.manifest import Manifest

T = TypeVar("T")
R = TypeVar("R")
MAX_WARNINGS = 100  # in a summary
_SHORTAGES = (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.TransactionException, duckdb.FatalException)


@dataclass
class Job:
    root: Path
    manifest: Manifest
    resources: Resources
    executor: Executor
    reporter: Reporter
    summary: dict[str, Any]
    before: Manifest = field(default_factory=Manifest)  # the commit that it started from
    spent_checkpoints: set[str] = field(default_factory=set)  # discarded after the commit
    spent_files: set[Path] = field(default_factory=set)  # likewise

    @property
    def scratch(self) -> Path:
        """For files that no later job needs."""
        (self.root / SCRATCH).mkdir(exist_ok=True)
        return self.root / SCRATCH

    def database(self) -> Database:
        """Within the job's memory; beyond it, it spills to the scratch folder."""
        return Database(self.resources.workers, self.resources.sql_memory, self.scratch / uuid.uuid4().hex)

    def is_intact(self, file: File) -> bool:
        return file.path not in self.manifest.damaged and is_in_place(self.root, file)

    def wrote(self, file: File) -> File:
        """Note that a file has just been written. Its name is its checksum, so a mended file keeps its name."""
        if file.path in self.manifest.damaged:
            self.manifest.damaged.remove(file.path)
        if file.path.startswith(STAGING):
            self.spent_files.add(self.root / file.path)
        return file

    def warn(self, message: str) -> None:
        self.reporter.warn(message)
        if len(warnings := self.summary.setdefault("warnings", [])) < MAX_WARNINGS:
            warnings.append(message)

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
            bounded = partial(worker_cache.within, self.resources.remembered_bytes, function)
            results = self.executor.map(bounded, tasks, sizes, advance)
        self._tidy()
        return results

    def _tidy(self) -> None:
        if self.resources.memory:
            worker_cache.clear_all()
            release_memory()


def new_summary(command: str) -> dict[str, Any]:
    """The keys that the summary of every job has, whether or not it fails."""
    counts = dict.fromkeys(["documents_added", "documents_removed", "duplicates", "rejects"], 0)
    return {"run_id": None, "outcome": "failed", "command": command, **counts, "warnings": []}


@contextmanager
def writing(
    root: Path, summary: dict[str, Any], settings: dict[str, Any], resources: Resources, reporter: Reporter, wait: bool
) -> Iterator[Job]:
    if not manifest.read(root).commit:  # this also refuses a newer format, before anything is touched
        layout.check_vacant(root)
    with _explained(root):
        root.mkdir(parents=True, exist_ok=True)
        with lock.writer(root, summary["command"], wait=wait, say=reporter.say):
            before = manifest.read(root)
            with runs.recording(root, settings, summary, before.commit), _explained(root):
                executor = resources.executor(reporter.say)
                job = Job(root, _upgraded(root, manifest.read(root)), resources, executor, reporter, summary, before)
                try:
                    yield job
                    with job.timed("commit"):
                        _commit(job)
                finally:
                    executor.close()
                    worker_cache.clear_all()
                    shutil.rmtree(root / SCRATCH, ignore_errors=True)


@contextmanager
def _explained(root: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MachineError(
            f"cannot write {error.filename or root}: {error.strerror or error}. The last commit is intact; "
            "mend that and rerun the same command."
        ) from None
    except _SHORTAGES as error:
        reason = str(error).splitlines()[0]
        raise MachineError(f"{reason}. The last commit is intact; free disk space or raise --memory-limit.") from None


def _upgraded(root: Path, state: Manifest) -> Manifest:
    if state.format_version < manifest.FORMAT_VERSION:
        state.format_version = manifest.FORMAT_VERSION
        for corpus in state.corpora.values():
            corpus.home = catalog.published_at(root)
    return state


@contextmanager
def rehearsing(root: Path, state: Manifest, resources: Resources, reporter: Reporter) -> Iterator[Job]:
    """A job that reads the warehouse's tokens but writes only to a temporary folder, so it needs no lock."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        for name in ("tokens", "tagged", "hashes"):
            Path(folder, name).symlink_to(root / name)
        yield Job(Path(folder), state, resources, Threads(resources.workers), reporter, {})


def _commit(job: Job) -> None:
    before, after = job.before, job.manifest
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
        if before.commit:
            history.keep(job.root, before.commit)
        manifest.stamp(after, before)
        try:
            manifest.write(job.root, after)
        except BaseException:
            if manifest.read(job.root).commit == after.commit:  # it was in place already when the fault came
                job.summary["commit"] = after.commit
            raise
    job.summary["commit"] = after.commit
    about = job.summary.get("corpus")
    job.summary["duplicates"] = sum(c.duplicates for name, c in after.corpora.items() if about in (None, name))
    _follow_up(job)


def _follow_up(job: Job) -> None:
    """The job has succeeded by now, so nothing here may fail it."""
    after = job.manifest
    with suppress(OSError):  # the next job keeps the copy, and gc deletes the rest
        checkpoints.discard(job.root, job.spent_checkpoints)
        for path in job.spent_files:
            path.unlink(missing_ok=True)
        if after.commit > job.before.commit:
            history.keep(job.root, after.commit)
    if after.commit and not catalog.is_current(job.root, after):
        try:
            catalog.publish(job.root, after)
        except (OSError, duckdb.Error) as error:
            with suppress(OSError):
                catalog.withdraw(job.root)
            reason = str(error).splitlines()[0]
            job.warn(
                f"the job is committed, but {layout.CATALOG} is not written ({reason}). `corpusdb status` tries again."
            )
