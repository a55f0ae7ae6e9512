"""The names in a warehouse's folder. The folder may hold a user's files too, and those are never touched."""

import re
from contextlib import suppress
from pathlib import Path

from corpusdb.errors import CorpusdbError, UsageError

# warehouse/README.md says what each holds.
MANIFEST = "manifest.json"
LOG = "runs.jsonl"
EXPORTS = "exported.jsonl"
CATALOG = "catalog.duckdb"
CATALOG_STAMP = "catalog.stamp"
LOCK = "writer.lock"
HOLDER = "writer.txt"
CHECKPOINTS = "receipts"
HISTORY = "history"
SCRATCH = ".corpusdb-scratch"
STAGING = "drafts"  # files that a job needs only until it commits
DATA_FOLDERS = ("tokens", "documents", "hashes", "rejects", "sources", "tagged", "models", "counts", STAGING)

DATA_NAME = re.compile(r"[0-9a-f]{32}\.parquet")
CHECKPOINT_NAME = re.compile(r"(load|count|train|tag)-[0-9a-f]{32}(-\d+(-end|-sample)?)?\.json")
HISTORY_NAME = re.compile(r"commit-(\d+)\.manifest")
_REPLACED = [DATA_NAME.pattern, CHECKPOINT_NAME.pattern, HISTORY_NAME.pattern, MANIFEST, CATALOG, CATALOG_STAMP]
TEMPORARY_NAME = re.compile(rf"\.({'|'.join(_REPLACED)})\.[0-9a-f]{{8}}\.tmp(\.wal)?")
# How each of these files starts if it is ours.
_OPENINGS = {LOG: b'\n{"run_id"', EXPORTS: b'\n["', HOLDER: b"`corpusdb "}

_PACKAGE = Path(__file__).resolve().parent.parent
# The wheel carries the queries inside the package; a checkout has them beside it.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


def named(folder: Path, pattern: re.Pattern[str]) -> list[Path]:
    """The files of a folder whose names fit a pattern."""
    return [path for path in folder.glob("*") if pattern.fullmatch(path.name)]


def is_ours(relative: Path) -> bool:
    """Whether a path below the warehouse is the folder itself, or a file that corpusdb keeps there."""
    if len(relative.parts) == 2:
        return any(pattern.fullmatch(relative.name) for pattern in (DATA_NAME, CHECKPOINT_NAME, HISTORY_NAME))
    return str(relative) in (".", MANIFEST, LOG, EXPORTS, CATALOG, CATALOG_STAMP, LOCK, HOLDER)


def is_warehouse(root: Path) -> bool:
    """Whether any job has ever started in this folder."""
    return any((root / name).exists() for name in (MANIFEST, LOG, HOLDER, CATALOG_STAMP))


def last_known_place(root: Path) -> str:
    """Where the warehouse stood when its catalog was written; the stamp ends in that path."""
    with suppress(OSError):
        stamp = (root / CATALOG_STAMP).read_bytes().decode(errors="surrogateescape")
        _, slash, rest = stamp.partition("/")
        return slash + rest
    return ""


def has_data(root: Path) -> bool:
    return any(named(root / folder, DATA_NAME) for folder in DATA_FOLDERS)


def has_committed(root: Path) -> bool:
    """Whether a folder with no manifest once had one. A first job that was killed leaves data too, but with a log."""
    if (root / CATALOG_STAMP).exists() or named(root / HISTORY, HISTORY_NAME):
        return True
    if (root / LOG).is_file():
        return bool(re.search(rb'"commit": [1-9]', (root / LOG).read_bytes()))
    return bool(named(root / "sources", DATA_NAME)) and bool(named(root / "documents", DATA_NAME))


def lost_manifest(root: Path) -> CorpusdbError:
    """The error for a warehouse whose manifest is gone. It names the latest copy."""
    copies = sorted(named(root / HISTORY, HISTORY_NAME), key=lambda path: (len(path.name), path.name))
    remedy = f"Copy {copies[-1]} to that name" if copies else "Restore it from a copy, or start again in a new folder"
    return CorpusdbError(f"{root / MANIFEST} is missing, though the folder holds a warehouse's data. {remedy}.")


def check_vacant(root: Path) -> None:
    """Refuse to start a warehouse where it would write over somebody's file."""
    for name in (CATALOG, LOCK, *_OPENINGS):
        path = root / name
        opening = _OPENINGS.get(name, b"")
        if not path.exists() or (name == LOCK and (root / LOG).exists()):
            continue
        start = path.read_bytes()[: len(opening) or 1] if path.is_file() else b"folder"
        if not opening.startswith(start):
            raise UsageError(f"{path} is not corpusdb's, and a warehouse needs that name. Choose another folder.")
