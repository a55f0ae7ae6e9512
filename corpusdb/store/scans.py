"""The SQL that reads the live rows of some files."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from corpusdb.store.database import read_parquet
from corpusdb.store.files import File
from corpusdb.store.shards import LiveRows


def scan(root: Path, files: Iterable[File]) -> str:
    """All the rows of some files, one file after another."""
    return read_parquet([root / file.path for file in files])


def from_clauses(root: Path, files: list[LiveRows], rows_of: Callable[[Path, list[File]], str] = scan) -> Iterator[str]:
    """What to select from, as `f`. Files with nothing hidden are spared the join.

    `rows_of` may stand in for `scan`, to work on the rows while they are still complete and in order.
    """
    files = [live for live in files if live.file.rows]
    if whole := [live.file for live in files if not live.hidden]:
        yield f"{rows_of(root, whole)} as f"
    if partial := [live.file for live in files if live.hidden]:
        rows = rows_of(root, list(dict.fromkeys(partial)))
        hidden = scan(root, dict.fromkeys(live.hidden for live in files if live.hidden))
        yield f"{rows} as f anti join {hidden} as h on f.doc_id = h.doc_id"
