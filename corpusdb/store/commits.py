"""Reading and writing the manifest. Swapping that file is the commit, and copies of it are the history."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from corpusdb.errors import CorpusdbError, UsageError
from corpusdb.store import layout, migrations
from corpusdb.store.files import write_atomically
from corpusdb.store.layout import HISTORY, HISTORY_NAME, MANIFEST
from corpusdb.store.manifest import FORMAT_VERSION, Manifest, Source


class _Header(msgspec.Struct):
    """What the manifest of every format has, later ones included."""

    format_version: int


def read(root: Path) -> Manifest:
    """The last commit; an empty manifest where there is none yet."""
    try:
        return _decode(root / MANIFEST)
    except FileNotFoundError:
        if not layout.has_committed(root):
            return Manifest()
    except NotADirectoryError:
        raise UsageError(f"{root} is a file. A warehouse is a folder; name one with --warehouse.") from None
    if not (root / MANIFEST).exists():  # or else the first commit has just been made
        raise layout.lost_manifest(root)
    return _decode(root / MANIFEST)


def _decode(path: Path) -> Manifest:
    """A manifest of this format or an earlier one. A later one is refused before any of it is trusted."""
    data = path.read_bytes()
    try:
        version = msgspec.json.decode(data, type=_Header).format_version
        if version > FORMAT_VERSION:
            raise CorpusdbError(
                f"{path.parent} has format version {version}, newer than the version {FORMAT_VERSION} that this "
                "corpusdb reads. Upgrade corpusdb."
            )
        manifest = msgspec.json.decode(data, type=Manifest)
    except msgspec.DecodeError as error:
        reason = f"{path} is damaged or not a corpusdb manifest ({error}). Restore it from a copy."
        raise CorpusdbError(reason) from None
    migrations.complete_manifest(manifest)
    return manifest


def write(root: Path, manifest: Manifest) -> None:
    """Commit."""
    write_atomically(root / MANIFEST, msgspec.json.encode(manifest))


def number(after: Manifest, before: Manifest) -> None:
    """Give a new commit its number, and mark the sources and models that it changes, for `export --since`."""
    after.commit = before.commit + 1
    for name, corpus in after.corpora.items():
        earlier_sources = {source.number: source for source in before.corpus_or_empty(name).sources}
        for source in corpus.sources:
            earlier = earlier_sources.get(source.number)
            source.commit = earlier.commit if earlier and _content(earlier) == _content(source) else after.commit
    for name, model in after.models.items():
        old = before.models.get(name)
        model.commit = old.commit if old and old.fingerprint == model.fingerprint else after.commit


def _content(source: Source) -> tuple[Any, ...]:
    """What decides a source's documents."""
    return source.digest, source.options, source.tokeniser, source.label, source.rereads


def _copy_path(root: Path, commit: int) -> Path:
    return root / HISTORY / f"commit-{commit}.manifest"


def keep_copy(root: Path, commit: int) -> None:
    """Add the manifest that is in place to the history, for `restore`."""
    path = _copy_path(root, commit)
    data = (root / MANIFEST).read_bytes()
    if not path.exists() or path.read_bytes() != data:
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, data)


def read_past(root: Path, commit: int) -> Manifest | None:
    """An earlier commit; None if its copy is gone. Commit 0 is the empty warehouse."""
    if not commit:
        return Manifest()
    with suppress(FileNotFoundError):
        return _decode(_copy_path(root, commit))
    return None


def files_by_copy(root: Path) -> dict[Path, set[str]]:
    """Each copy in the history, and the paths that its commit lists."""
    listed = {}
    for path in layout.named(root / HISTORY, HISTORY_NAME):
        with suppress(CorpusdbError):
            listed[path] = {file.path for file in _decode(path).files()}
    return listed
