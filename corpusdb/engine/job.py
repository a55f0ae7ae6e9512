"""A job that writes: its copy of the manifest, its workers, and its summary."""

import shutil
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from corpusdb.engine.executors import Executor, Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources
from corpusdb.native import worker_cache
from corpusdb.native.heap import release_memory
from corpusdb.store.database import Database
from corpusdb.store.files import File, is_in_place
from corpusdb.store.layout import SCRATCH, STAGING
from corpusdb.store.manifest import Manifest
from corpusdb.store.summary import Summary

T = TypeVar("T")
R = TypeVar("R")


@dataclass(kw_only=True)
class Job:
    """What each step of a job works with. `transaction.py` starts and commits one."""

    root: Path
    manifest: Manifest  # the job's own copy, which its steps change
    resources: Resources
    executor: Executor
    reporter: Reporter
    summary: Summary
    before: Manifest = field(default_factory=Manifest)  # the commit that it started from
    spent_checkpoints: set[str] = field(default_factory=set)  # discarded after the commit
    spent_files: set[Path] = field(default_factory=set)  # likewise

    @property
    def scratch(self) -> Path:
        """A folder for files that no later job needs."""
        (self.root / SCRATCH).mkdir(exist_ok=True)
        return self.root / SCRATCH

    def database(self) -> Database:
        """A DuckDB within the job's memory; beyond it, it spills to the scratch folder."""
        return Database(self.resources.workers, self.resources.sql_memory, self.scratch / uuid.uuid4().hex)

    def is_intact(self, file: File | None) -> bool:
        """Whether a file exists and can be used, as far as can be told without reading it."""
        return file is not None and file.path not in self.manifest.damaged and is_in_place(self.root, file)

    def wrote(self, file: File) -> File:
        """Note that a file has just been written. Its name is its checksum, so a mended file keeps its name."""
        if file.path in self.manifest.damaged:
            self.manifest.damaged.remove(file.path)
        if file.path.startswith(STAGING):
            self.spent_files.add(self.root / file.path)
        return file

    def warn(self, message: str) -> None:
        """Tell the user now, and in the summary's `warnings`."""
        self.reporter.warn(message)
        self.summary.add_warning(message)

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        """Add a block's time to a stage of the summary."""
        started = time.monotonic()
        yield
        self._release_memory()
        self.summary.add_time(stage, time.monotonic() - started)

    def map(self, label: str, function: Callable[[T], R], tasks: Sequence[T], sizes: Sequence[int]) -> list[R]:
        """Run tasks on the executor, with a progress bar named `label` that goes by their `sizes`."""
        if not tasks:
            return []
        bounded = partial(worker_cache.run_with_limit, self.resources.cache_bytes, function)
        with self.reporter.stage(label, sum(sizes)) as advance:
            results = self.executor.map(bounded, tasks, sizes, advance)
        self._release_memory()
        return results

    def close(self) -> None:
        self.executor.close()
        worker_cache.clear_all()
        shutil.rmtree(self.root / SCRATCH, ignore_errors=True)

    def _release_memory(self) -> None:
        if self.resources.memory:
            worker_cache.clear_all()
            release_memory()


@contextmanager
def scratch_job(root: Path, manifest: Manifest, resources: Resources, reporter: Reporter) -> Iterator[Job]:
    """A job that reads the warehouse's tokens but writes only to a temporary folder, so it needs no lock."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        for name in ("tokens", "tagged", "hashes"):
            Path(folder, name).symlink_to(root / name)
        yield Job(
            root=Path(folder),
            manifest=manifest,
            resources=resources,
            executor=Threads(resources.workers),
            reporter=reporter,
            summary=Summary("scratch"),
        )
