"""Running a job as a transaction: it holds the lock, edits a copy of the manifest, and commits once or not at all."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import msgspec
from msgspec import UNSET

from corpusdb.engine.job import Job
from corpusdb.engine.reporter import Reporter
from corpusdb.engine.resources import Resources
from corpusdb.errors import CorpusdbError, MachineError, first_line
from corpusdb.store import catalog, catalog_stamp, checkpoints, commits, layout, lock, migrations, runs
from corpusdb.store.files import is_in_place
from corpusdb.store.manifest import Corpus
from corpusdb.store.summary import Summary

_SHORTAGES = (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.TransactionException, duckdb.FatalException)


@contextmanager
def transaction(
    root: Path, summary: Summary, *, settings: dict[str, Any], resources: Resources, reporter: Reporter, wait: bool
) -> Iterator[Job]:
    """Yield a job, and commit its manifest if the block succeeds. `settings` are its arguments, for the log."""
    if not commits.read(root).commit:  # this also refuses a newer format, before anything is touched
        layout.check_vacant(root)
    with _machine_errors(root):
        root.mkdir(parents=True, exist_ok=True)
        with lock.writer(root, summary.command, wait=wait, say=reporter.say):
            before = commits.read(root)
            with runs.recording(root, settings, summary, before.commit), _machine_errors(root):
                job = Job(
                    root=root,
                    manifest=commits.read(root),
                    before=before,
                    resources=resources,
                    executor=resources.executor(reporter.say),
                    reporter=reporter,
                    summary=summary,
                )
                with closing(job):
                    migrations.upgrade(root, job.manifest)
                    yield job
                    with job.timed("commit"):
                        _commit(job)
                        _follow_up(job)


@contextmanager
def _machine_errors(root: Path) -> Iterator[None]:
    """Turn a lack of disk, memory or permission into a message."""
    try:
        yield
    except OSError as error:
        raise MachineError(
            f"cannot write {error.filename or root}: {error.strerror or error}. The last commit is intact; "
            "mend that and rerun the same command."
        ) from None
    except _SHORTAGES as error:
        reason = first_line(error)
        raise MachineError(f"{reason}. The last commit is intact; free disk space or raise --memory-limit.") from None


def _commit(job: Job) -> None:
    """Swap the job's manifest in, unless nothing has changed."""
    after = job.manifest
    for corpus in after.corpora.values():
        corpus.tidy()
    live = {file.path for file in after.files()}
    after.damaged = [path for path in after.damaged if path in live]
    if msgspec.json.encode(after) != msgspec.json.encode(job.before):
        _check_new_files(job)
        _mark_retired_files(job, live)
        _swap_manifest(job)
    job.summary.commit = after.commit
    job.summary.duplicates = sum(corpus.duplicates for corpus in _concerned(job))


def _concerned(job: Job) -> list[Corpus]:
    """The corpus or feed that a job is about, or else all of them. A feed may have the name of a corpus."""
    manifest = job.manifest
    name = job.summary.corpus
    if not name:
        return [*manifest.corpora.values(), *manifest.feeds.values()]
    if job.summary.corpora is not UNSET:
        return [manifest.feeds[name]]
    return [manifest.corpus_or_empty(name)]


def _check_new_files(job: Job) -> None:
    for file in set(job.manifest.files()) - set(job.before.files()):
        if not is_in_place(job.root, file):
            raise CorpusdbError(
                f"{job.root / file.path} was written but is not there, so nothing is committed. On a "
                "cluster, every worker must see the warehouse at this same path."
            )


def _mark_retired_files(job: Job, live: set[str]) -> None:
    """Touch the files that leave the warehouse: `gc` counts its grace period from then."""
    for file in job.before.files():
        if file.path not in live:
            with suppress(FileNotFoundError):
                os.utime(job.root / file.path)


def _swap_manifest(job: Job) -> None:
    if job.before.commit:
        commits.keep_copy(job.root, job.before.commit)
    commits.number(job.manifest, job.before)
    try:
        commits.write(job.root, job.manifest)
    except BaseException:
        if commits.read(job.root).commit == job.manifest.commit:  # it was in place already when the fault came
            job.summary.commit = job.manifest.commit
        raise


def _follow_up(job: Job) -> None:
    """Clear away what only this job needed, and write the catalog. It has succeeded, so nothing here may fail it."""
    with suppress(OSError):  # the next job keeps the copy, and gc deletes the rest
        checkpoints.discard(job.root, job.spent_checkpoints)
        for path in job.spent_files:
            path.unlink(missing_ok=True)
        if job.manifest.commit > job.before.commit:
            commits.keep_copy(job.root, job.manifest.commit)
    if job.manifest.commit and not catalog_stamp.is_current(job.root, job.manifest):
        _publish_catalog(job)


def _publish_catalog(job: Job) -> None:
    try:
        catalog.publish(job.root, job.manifest)
    except (OSError, duckdb.Error) as error:
        with suppress(OSError):
            catalog.withdraw(job.root)
        job.warn(
            f"the job is committed, but {layout.CATALOG} is not written ({first_line(error)}). "
            "`corpusdb status` tries again."
        )
