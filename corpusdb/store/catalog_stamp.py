"""Whether `catalog.duckdb` is up to date. A small file beside it tells, so a reader need not import DuckDB."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from corpusdb.store.files import fingerprint
from corpusdb.store.layout import CATALOG, CATALOG_STAMP, SQL_FOLDER
from corpusdb.store.manifest import Manifest


def stamp_for(root: Path, manifest: Manifest) -> bytes:
    return f"{manifest.commit} {_definitions()} {root}".encode(errors="surrogateescape")


@cache
def _definitions() -> str:
    """Changes with the views and analyses, so that a new release does not keep the catalog of the last."""
    files = [path for folder in ("analysis", "rules", "views") for path in sorted((SQL_FOLDER / folder).iterdir())]
    return fingerprint([path.read_text(encoding="utf-8") for path in files])[:8]


def is_current(root: Path, manifest: Manifest) -> bool:
    """Whether `catalog.duckdb` shows this commit at this place; its paths are absolute, so a move outdates it."""
    with suppress(OSError):
        return (root / CATALOG).exists() and (root / CATALOG_STAMP).read_bytes() == stamp_for(root, manifest)
    return False
