"""The members of zip and tar archives. No member's name ever becomes a path on the disk."""

import tarfile
import uuid
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for
from corpusdb.inputs.streams import Input

MAX_EXPANSION, FREE_BYTES = 200, 100 << 20  # text packs about fourfold; the limit holds above the second figure


def is_zip(file: Input) -> bool:
    return file.path.lower().endswith(".zip") or file.name.lower().endswith(".zip")


def member(archive: Input, name: str, entry: tarfile.TarInfo | None = None) -> Input:
    return replace(archive, name=f"{archive.name}/{name}", member=name, entry=entry)


def zip_members(file: Input) -> list[Input] | None:
    """None for a broken archive, whose fault the survey names."""
    try:
        with file.stored() as stored, zipfile.ZipFile(stored) as archive:
            return [member(file, info.filename) for info in archive.infolist() if not info.is_dir()]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError, InputError):
        return None


def tar_members(file: Input, size: int, scratch: Path) -> Iterator[Input]:
    """A compressed archive is unpacked into one scratch file, since it cannot be read from the middle."""
    most = max(FREE_BYTES, MAX_EXPANSION * size)
    too_large = InputError(file.name, None, f"expands over {MAX_EXPANSION}-fold. If that is right, unpack it yourself.")
    with file.open(), file.stored() as stored:
        is_packed = decompressor_for(stored.read(MAGIC_BYTES))
    if is_packed:
        with (scratch / uuid.uuid4().hex).open("wb") as copy:
            for piece in file.raw_pieces():
                if copy.tell() > most:
                    raise too_large
                copy.write(piece)
        file = replace(file, path=copy.name, stamp=None)
    with file.open() as stream, tarfile.open(fileobj=stream, mode="r:", errors="replace") as archive:
        entries = archive.getmembers()
        stream.seek(archive.offset)
        if stream.read(2 * tarfile.BLOCKSIZE) != bytes(2 * tarfile.BLOCKSIZE):  # tarfile would stop in silence
            raise tarfile.ReadError("it has no proper end")
    if sum(entry.size for entry in entries) > most:
        raise too_large
    by_name = {entry.name: entry for entry in entries}
    for entry in entries:
        target = by_name.get(entry.linkname, entry) if entry.islnk() else entry
        if target.isfile():
            yield member(file, entry.name.removeprefix("./"), target)
