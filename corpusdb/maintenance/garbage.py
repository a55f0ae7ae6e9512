"""Deleting the files that no longer belong to the warehouse. Only what corpusdb itself wrote is ever deleted."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.store import catalog, history, layout
from corpusdb.store.manifest import Manifest


def collect_garbage(job: Job, grace: float, dry_run: bool) -> None:
    """Delete the files that the last commit does not list, once they have been out of use for `grace` seconds."""
    root, copies = job.root, history.files_by_copy(job.root)
    if not job.before.commit and layout.has_data(root):
        raise CorpusdbError(
            f"{root} holds data but no {layout.MANIFEST}, so nothing is deleted. If its first job has not finished, "
            "rerun that; otherwise restore the manifest from a copy."
        )
    if dry_run:
        job.manifest = job.before
    elif job.before.commit and not catalog.is_current(root, job.before):
        catalog.withdraw(root)
    job.add(files_removed=0, bytes_freed=0, files_spared=0)
    now, once_listed = time.time(), {root / path for paths in copies.values() for path in paths}
    for path, size, retired in unlisted(root, job.manifest):
        if now - retired < grace and not layout.TEMPORARY_NAME.fullmatch(path.name):
            job.add(files_spared=1)
        elif path in once_listed or _is_named_by_us(path):
            if not dry_run:
                path.unlink(missing_ok=True)
            job.add(files_removed=1, bytes_freed=size)
    live = {file.path for file in job.manifest.files()}
    for copy, paths in copies.items():
        if not dry_run and not all((root / path).exists() for path in paths - live):
            copy.unlink()


def _is_named_by_us(path: Path) -> bool:
    """Other programs name Parquet files with 32 hex digits too, but not with their checksum."""
    if not layout.DATA_NAME.fullmatch(path.name):
        return True
    with suppress(OSError), path.open("rb") as data:
        return hashlib.file_digest(data, "sha256").hexdigest().startswith(path.stem)
    return False


def unlisted(root: Path, manifest: Manifest) -> list[tuple[Path, int, float]]:
    """Path, size and time of retirement of the files with names like ours that the commit does not list."""
    live, found = {root / file.path for file in manifest.files()}, []
    patterns = dict.fromkeys(layout.DATA_FOLDERS, layout.DATA_NAME) | {layout.CHECKPOINTS: layout.CHECKPOINT_NAME}
    paths = [path for folder, pattern in patterns.items() for path in layout.named(root / folder, pattern)]
    for folder in (".", layout.HISTORY, *patterns):
        paths += layout.named(root / folder, layout.TEMPORARY_NAME)
    for path in paths:
        with suppress(FileNotFoundError):  # a running job has just renamed it
            if path not in live:
                facts = path.stat()
                found.append((path, facts.st_size, facts.st_mtime))
    return found
