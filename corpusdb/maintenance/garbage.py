"""Deleting the files that no longer belong to the warehouse. Only what corpusdb itself wrote is ever deleted."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.store import catalog, catalog_stamp, commits, layout
from corpusdb.store.files import checksum_of_file
from corpusdb.store.manifest import Manifest

_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}


class UnlistedFile(NamedTuple):
    """A file with a name like ours that the last commit does not list."""

    path: Path
    size: int
    retired_at: float  # a commit touches the files that it retires


def parse_seconds(given: str | float) -> float:
    """From a time such as 90s, 30m, 12h or 2d."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?)([smhd]?)", str(given))
    if not found:
        raise UsageError(f'"{given}" is not a time. Write it like 90s, 30m, 12h or 2d.')
    return float(found[1]) * _SECONDS[found[2]]


def collect_garbage(job: Job, grace: float, dry_run: bool) -> None:
    """Delete the files that the last commit does not list, once they have been out of use for `grace` seconds."""
    root = job.root
    if not job.before.commit and layout.has_data(root):
        raise CorpusdbError(
            f"{root} holds data but no {layout.MANIFEST}, so nothing is deleted. If its first job has not finished, "
            "rerun that; otherwise restore the manifest from a copy."
        )
    history = commits.files_by_copy(root)
    once_listed = {root / path for paths in history.values() for path in paths}
    files = list(unlisted(root, job.manifest))
    now = time.time()
    due = [file for file in files if now - file.retired_at >= grace or layout.TEMPORARY_NAME.fullmatch(file.path.name)]
    garbage = [file for file in due if file.path in once_listed or _is_named_by_us(file.path)]
    job.summary.files_spared = len(files) - len(due)
    job.summary.files_removed = len(garbage)
    job.summary.bytes_freed = sum(file.size for file in garbage)
    if dry_run:
        job.manifest = job.before  # so that not even an upgrade is committed
        return
    if job.before.commit and not catalog_stamp.is_current(root, job.before):
        catalog.withdraw(root)
    for file in garbage:
        file.path.unlink(missing_ok=True)
    _forget_incomplete_commits(job, history)


def _forget_incomplete_commits(job: Job, history: dict[Path, set[str]]) -> None:
    """A past commit that has lost a file can no longer be restored."""
    live = {file.path for file in job.manifest.files()}
    for copy, paths in history.items():
        if not all((job.root / path).exists() for path in paths - live):
            copy.unlink()


def _is_named_by_us(path: Path) -> bool:
    """Other programs name Parquet files with 32 hex digits too, but not with their checksum."""
    if not layout.DATA_NAME.fullmatch(path.name):
        return True
    with suppress(OSError):
        return checksum_of_file(path) == path.stem
    return False


def unlisted(root: Path, manifest: Manifest) -> Iterator[UnlistedFile]:
    """Retired data, checkpoints, and temporary files that a killed job has left."""
    live = {root / file.path for file in manifest.files()}
    patterns = dict.fromkeys(layout.DATA_FOLDERS, layout.DATA_NAME) | {layout.CHECKPOINTS: layout.CHECKPOINT_NAME}
    paths = [path for folder, pattern in patterns.items() for path in layout.named(root / folder, pattern)]
    for folder in (".", layout.HISTORY, *patterns):
        paths += layout.named(root / folder, layout.TEMPORARY_NAME)
    for path in paths:
        if path not in live:
            with suppress(FileNotFoundError):  # a running job has just renamed it
                status = path.stat()
                yield UnlistedFile(path, status.st_size, status.st_mtime)
