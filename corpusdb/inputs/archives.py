"""Listing the members of zip and tar archives. No member's name ever becomes a path on the disk."""

import tarfile
import uuid
import zipfile
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.inputs import zips
from corpusdb.inputs.decompressing import MAGIC_BYTES, decompressor_for
from corpusdb.inputs.streams import Input

SMALL_MEMBER_BYTES = 1 << 20  # an object store sends about so much in the time that a request takes
MAX_EXPANSION = 200  # times the size of a tar archive; text packs about fourfold
FREE_BYTES = 100 << 20  # any archive may expand to this much
_TAR_END = bytes(2 * tarfile.BLOCKSIZE)


def is_zip(file: Input) -> bool:
    """The suffix may be on the name of a link, or on the path that it leads to."""
    return file.path.lower().endswith(".zip") or file.name.lower().endswith(".zip")


def member(archive: Input, name: str, entry: tarfile.TarInfo | zipfile.ZipInfo | None = None) -> Input:
    """The input that reads one member. `entry` saves searching the archive for it."""
    return replace(archive, name=f"{archive.name}/{name}", member=name, entry=entry)


def zip_members(file: Input) -> list[Input] | None:
    """The files in a zip archive. A broken one gives None: it then counts as a file, and sniffing names its fault."""
    try:
        with file.stored() as stored:
            return [member(file, zips.name_of(entry), entry) for entry in zips.entries_of(stored)]
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError, InputError):
        return None


def tar_members(file: Input, size: int, scratch: Path) -> list[Input]:
    """The files in a tar archive of `size` bytes.

    A compressed archive cannot be read from the middle, so it is unpacked into one file in `scratch`.
    """
    max_bytes = max(FREE_BYTES, MAX_EXPANSION * size)
    if _is_compressed(file):
        file = _decompressed_copy(file, scratch, max_bytes)
    entries = _tar_entries(file)
    if sum(entry.size for entry in entries) > max_bytes:
        raise _expands_too_far(file)
    by_name = {entry.name: entry for entry in entries}
    members = []
    for entry in entries:
        target = by_name.get(entry.linkname, entry) if entry.islnk() else entry
        if target.isfile():
            members.append(member(file, entry.name.removeprefix("./"), target))
    return members


def sharing_a_download(members: list[Input], scratch: Path) -> list[Input]:
    """The members of one archive. If it is an object and they are small, they are read from one copy in `scratch`.

    The copy is made when the first of them is opened, so an archive that has not changed is not fetched.
    """
    stamp = members[0].stamp if members else None
    if stamp is None or stamp.size > SMALL_MEMBER_BYTES * len(members):
        return members
    copy = str(scratch / uuid.uuid4().hex)
    return [replace(file, copy=copy) for file in members]


def _is_compressed(file: Input) -> bool:
    with file.open(), file.stored() as stored:  # `open` turns a failure to read into an InputError
        return decompressor_for(stored.read(MAGIC_BYTES)) is not None


def _decompressed_copy(file: Input, scratch: Path, max_bytes: int) -> Input:
    with (scratch / uuid.uuid4().hex).open("wb") as copy:
        for piece in file.raw_pieces():
            if copy.tell() > max_bytes:
                raise _expands_too_far(file)
            copy.write(piece)
    return replace(file, path=copy.name, stamp=None)


def _tar_entries(file: Input) -> list[tarfile.TarInfo]:
    with file.open() as stream, tarfile.open(fileobj=stream, mode="r:", errors="replace") as archive:
        entries = archive.getmembers()
        stream.seek(archive.offset)
        if stream.read(len(_TAR_END)) != _TAR_END:  # tarfile stops in silence where an archive is cut off
            raise tarfile.ReadError("it has no proper end")
    return entries


def _expands_too_far(file: Input) -> InputError:
    return InputError(file.name, None, f"expands over {MAX_EXPANSION}-fold. If that is right, unpack it yourself.")
