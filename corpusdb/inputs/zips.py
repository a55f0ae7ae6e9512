"""The names and the bytes of a zip archive's members. The format is defined in PKWARE's APPNOTE.TXT.

`zipfile` reads an archive's whole directory whenever it is opened. So the directory is read once, by `entries_of`, and
each member is then opened from its own entry.
"""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from corpusdb.errors import InputError

ZIP_MAGIC = b"PK\x03\x04"  # opens each member's header, and so the archive
_HEADER = struct.Struct("<4s22xHH")  # of a member: the magic, and the lengths of its name and of its extra fields
_EXTRA_FIELD = struct.Struct("<HH")  # its kind, and the length of its data
_UNICODE_PATH = 0x7075  # the kind of field in which Info-ZIP and WinRAR repeat a name in UTF-8
_UNICODE_PATH_VERSION = b"\x01"
# Bits of an entry's flags.
_ENCRYPTED = 1 << 0
_UTF8_NAME = 1 << 11
_RARE_METHODS = {1: "Shrink", 6: "Implode", 9: "Deflate64", 93: "Zstandard", 95: "XZ", 98: "PPMd"}


def entries_of(archive_file: IO[bytes]) -> list[zipfile.ZipInfo]:
    """The directory's entries for files."""
    with zipfile.ZipFile(archive_file) as archive:
        return [entry for entry in archive.infolist() if entry.filename and not entry.is_dir()]


def name_of(entry: zipfile.ZipInfo) -> str:
    """A member's name. The format takes an unflagged one for code page 437, but macOS and Linux write UTF-8 there."""
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    stored_name = _stored_name(entry)
    for spelling in (*_unicode_paths(entry), stored_name):
        with suppress(UnicodeDecodeError):
            name, _, _ = spelling.decode().partition("\0")
            if name:
                return name
    return entry.filename


def find_entry(archive_file: IO[bytes], member: str) -> zipfile.ZipInfo:
    """The entry of a member of which only the name is known, as `name_of` or as `zipfile` spells it."""
    for entry in entries_of(archive_file):
        if member in (name_of(entry), entry.filename):
            return entry
    raise zipfile.BadZipFile("the archive has no such member")


def is_encrypted(entry: zipfile.ZipInfo) -> bool:
    return bool(entry.flag_bits & _ENCRYPTED)


def open_member(archive_file: Any, entry: zipfile.ZipInfo, name: str) -> Any:
    """A stream of a member's unpacked bytes, which checks their CRC at the end. `name` is for messages."""
    if is_encrypted(entry):
        raise InputError(name, None, "is encrypted. Unpack the archive with its password, and load the files.")
    _seek_data(archive_file, entry)
    try:
        return zipfile.ZipExtFile(archive_file, "r", entry)
    except NotImplementedError:
        method = _RARE_METHODS.get(entry.compress_type, f"method {entry.compress_type}")
        reason = f"is compressed with {method}, which corpusdb cannot undo. Unpack it with 7-Zip, and load the files."
        raise InputError(name, None, reason) from None


def _seek_data(archive_file: IO[bytes], entry: zipfile.ZipInfo) -> None:
    """Go past the member's own header, checking that it is the one that the directory promises."""
    if entry.header_offset < 0:
        raise zipfile.BadZipFile("the member starts before the archive does")
    archive_file.seek(entry.header_offset)
    header = archive_file.read(_HEADER.size)
    if len(header) < _HEADER.size:
        raise zipfile.BadZipFile("the member's header is cut off")
    magic, name_length, extra_length = _HEADER.unpack(header)
    if magic != ZIP_MAGIC or archive_file.read(name_length) != _stored_name(entry):
        raise zipfile.BadZipFile("the member's header does not match the directory")
    archive_file.seek(extra_length, io.SEEK_CUR)


def _stored_name(entry: zipfile.ZipInfo) -> bytes:
    return entry.orig_filename.encode("utf-8" if entry.flag_bits & _UTF8_NAME else "cp437")


def _unicode_paths(entry: zipfile.ZipInfo) -> Iterator[bytes]:
    """The name in its extra field, if any. That counts only while it has the checksum of the stored name."""
    opening = _UNICODE_PATH_VERSION + zlib.crc32(_stored_name(entry)).to_bytes(4, "little")
    fields = io.BytesIO(entry.extra)
    while len(header := fields.read(_EXTRA_FIELD.size)) == _EXTRA_FIELD.size:
        kind, length = _EXTRA_FIELD.unpack(header)
        data = fields.read(length)
        if kind == _UNICODE_PATH and data.startswith(opening):
            yield data.removeprefix(opening)
