"""Finding a corpus's files again after the project that holds them and the warehouse has been copied or moved.

If the warehouse went from /a/project/warehouse to /b/copy/warehouse, then /a/project/texts/1.txt may now be
/b/copy/texts/1.txt. Each folder above the warehouse is one such guess at what was moved.
"""

import os
import zipfile
from collections import defaultdict
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

import msgspec

from corpusdb.inputs.found import Found
from corpusdb.store.manifest import Corpus, Source


class _Move(NamedTuple):
    """A folder's old path and its new one, each with a slash at the end."""

    old: str
    new: str

    def applied_to(self, path: str) -> str:
        return self.new + path.removeprefix(self.old)


def relocate(corpus: Corpus, root: Path, listed: Container[str]) -> bool:
    """Give the sources that travelled with the warehouse their new paths, and say whether there were any.

    `root` is where the warehouse is now, and `listed` has the paths of this run's input files. Sources are judged
    together by the nearest folder that they shared with the warehouse, so a file that was deleted from a copy is
    missed there, and not found in the original.
    """
    old_root = Path(corpus.home or root)
    corpus.home = str(root)
    if old_root == root:
        return False
    moves = _possible_moves(old_root, root)
    old_paths = {source.path for source in corpus.sources}
    has_moved = False
    for move, sources in _sources_by_move(corpus.sources, moves).items():
        new_paths = [os.path.normpath(move.applied_to(source.path)) for source in sources]
        have_stayed = any(source.path in listed for source in sources)
        would_collide = not old_paths.isdisjoint(new_paths)
        if have_stayed or would_collide or not any(_has_arrived(path, move) for path in new_paths):
            continue
        for source, path in zip(sources, new_paths, strict=True):
            source.path = path
        _forget_old_paths(corpus, move)
        has_moved = True
    if has_moved:
        _relocate_sheet(corpus, moves)
    return has_moved


def follow_respelled_members(corpus: Corpus, listed: dict[str, Found]) -> bool:
    """Give the members of zip archives their true names, and say whether any had another.

    A corpus may know a member by its UTF-8 name read as code page 437. `listed` has this run's files, by key.
    """
    sources = {source.key: source for source in corpus.sources}
    has_respelled = False
    for key, found in listed.items():
        entry = found.file.entry
        if key in sources or not isinstance(entry, zipfile.ZipInfo):
            continue
        garbled_key = f"{found.path}/{entry.filename}"
        if garbled_key in sources and garbled_key not in listed:
            source = sources[garbled_key]
            source.member = found.file.member
            if source.label:
                source.label = source.label.removesuffix(entry.filename) + source.member
            has_respelled = True
    return has_respelled


def _possible_moves(old_root: Path, new_root: Path) -> list[_Move]:
    """The warehouse's own, then its parent's, and so on upwards."""
    old_folders = [old_root, *old_root.parents]
    new_folders = [new_root, *new_root.parents]
    return [_Move(f"{old}/", f"{new}/") for old, new in zip(old_folders, new_folders, strict=False)]


def _nearest_move(path: str, moves: list[_Move]) -> _Move | None:
    return next((move for move in moves if path.startswith(move.old)), None)


def _sources_by_move(sources: list[Source], moves: list[_Move]) -> dict[_Move, list[Source]]:
    groups = defaultdict(list)
    for source in sources:
        if move := _nearest_move(source.path, moves):
            groups[move].append(source)
    return groups


def _has_arrived(new_path: str, move: _Move) -> bool:
    """Whether the file is there, or at least its folder. The moved folder itself proves nothing: it always is."""
    if Path(new_path).exists():
        return True
    folder = Path(new_path).parent
    return folder != Path(move.new) and folder.exists()


def _forget_old_paths(corpus: Corpus, move: _Move) -> None:
    """Archives and skipped files are recorded by path. They will be looked at again."""
    corpus.archives.clear()
    corpus.skipped = {key: skipped for key, skipped in corpus.skipped.items() if not key.startswith(move.old)}


def _relocate_sheet(corpus: Corpus, moves: list[_Move]) -> None:
    """Follow the table of --metadata too, if it has come along."""
    if corpus.sheet is None:
        return
    move = _nearest_move(corpus.sheet.path, moves)
    if move is None:
        return
    new_path = move.applied_to(corpus.sheet.path)
    if Path(new_path).exists():
        corpus.sheet = msgspec.structs.replace(corpus.sheet, path=new_path)
