"""Finding a corpus's files again after the project that holds them and the warehouse has been copied or moved."""

import os
from collections import defaultdict
from collections.abc import Container
from pathlib import Path

import msgspec

from corpusdb.store.manifest import Corpus, Source


def relocate(corpus: Corpus, root: Path, listed: Container[str]) -> bool:
    """Give the sources that travelled with the warehouse their new paths. `listed` has the paths of the inputs.

    Sources are judged together by the nearest folder that they shared with the warehouse, so a file that was
    deleted from a copy is missed there, and not found in the original.
    """
    home, corpus.home = Path(corpus.home or root), str(root)
    if home == root:
        return False
    moves = [(f"{old}/", f"{new}/") for old, new in zip([home, *home.parents], [root, *root.parents], strict=False)]
    groups: dict[tuple[str, str], list[Source]] = defaultdict(list)
    for source in corpus.sources:
        if move := next((move for move in moves if source.path.startswith(move[0])), None):
            groups[move].append(source)
    taken, moved = {source.path for source in corpus.sources}, False
    for (old, new), sources in groups.items():
        paths = [os.path.normpath(new + source.path.removeprefix(old)) for source in sources]
        stayed = any(source.path in listed for source in sources) or not taken.isdisjoint(paths)
        if not stayed and any(_has_arrived(path, new) for path in paths):
            for source, path in zip(sources, paths, strict=True):
                source.path, moved = path, True
            corpus.archives.clear()
            corpus.skipped = {key: why for key, why in corpus.skipped.items() if not key.startswith(old)}
    for old, new in moves if moved and corpus.sheet else []:
        if corpus.sheet and corpus.sheet.path.startswith(old):
            path = new + corpus.sheet.path.removeprefix(old)
            corpus.sheet = msgspec.structs.replace(corpus.sheet, path=path) if Path(path).exists() else corpus.sheet
            break
    return moved


def _has_arrived(path: str, project: str) -> bool:
    """The file is there, or its folder is, unless that is the project's own, which always is."""
    return Path(path).exists() or (Path(path).parent != Path(project) and Path(path).parent.exists())
