"""Checking that every live file is as it was written."""

from functools import partial
from pathlib import Path

import pyarrow.parquet as pq

from corpusdb.engine.executors import Threads
from corpusdb.engine.job import Job
from corpusdb.engine.reporter import Reporter
from corpusdb.store import checkpoints
from corpusdb.store.files import File, checksum_of_file
from corpusdb.store.manifest import Manifest


def find_damage(root: Path, manifest: Manifest, threads: Threads, reporter: Reporter) -> dict[str, str]:
    """What is wrong with each damaged file, by its path. Every live byte is read."""
    files = list(dict.fromkeys(manifest.files()))
    sizes = [file.size for file in files]
    with reporter.stage("verifying", sum(sizes)) as advance:
        faults = threads.map(partial(_fault, root), files, sizes, advance)
    return {file.path: fault for file, fault in zip(files, faults, strict=True) if fault}


def _fault(root: Path, file: File) -> str | None:
    path = root / file.path
    try:
        if checksum_of_file(path) != path.stem:
            return "its checksum is wrong"
    except FileNotFoundError:
        return "missing"
    except OSError as error:
        return f"unreadable ({error.strerror})"
    rows = pq.read_metadata(path).num_rows
    return None if rows == file.rows else f"it has {rows} rows, not {file.rows}"


def note_damage(job: Job, paths: list[str]) -> None:
    """Mark files for the next job that needs them to rebuild. Checkpoints go, since they may vouch for those files."""
    job.manifest.damaged = paths
    checkpoints.discard_all(job.root)
