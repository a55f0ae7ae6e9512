"""The manifests of past commits, which `restore` goes back to."""

from contextlib import suppress
from pathlib import Path

from corpusdb.errors import CorpusdbError
from corpusdb.store import manifest
from corpusdb.store.files import write_atomically
from corpusdb.store.layout import HISTORY, HISTORY_NAME, MANIFEST, named
from corpusdb.store.manifest import Manifest


def _path(root: Path, commit: int) -> Path:
    return root / HISTORY / f"commit-{commit}.manifest"


def keep(root: Path, commit: int) -> None:
    """Keep a copy of the manifest that is in place."""
    path, data = _path(root, commit), (root / MANIFEST).read_bytes()
    if not path.exists() or path.read_bytes() != data:
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, data)


def find(root: Path, commit: int) -> Manifest | None:
    with suppress(FileNotFoundError):
        return manifest.decode(_path(root, commit)) if commit else Manifest()
    return None


def files_by_copy(root: Path) -> dict[Path, set[str]]:
    """Each copy, and the paths that its commit lists."""
    listed = {}
    for path in named(root / HISTORY, HISTORY_NAME):
        with suppress(CorpusdbError):
            listed[path] = {file.path for file in manifest.decode(path).files()}
    return listed
