"""Documents that are zip archives, as Word, OpenDocument and EPUB files are. The members are called parts."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.base import MAX_RECORD_BYTES
from corpusdb.inputs.archives import FREE_BYTES, MAX_EXPANSION
from corpusdb.inputs.streams import READ_BYTES, Input
from corpusdb.inputs.zips import is_encrypted


class Package:
    """An open document. `name` is for messages, and `suffix` is the one that such files have."""

    def __init__(self, name: str, stream: IO[bytes], suffix: str) -> None:
        self.name = name
        self.suffix = suffix
        try:
            self._archive = zipfile.ZipFile(stream)
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise self.fault(f"cut off, locked with a password, or no {suffix}") from None
        self._parts = {part.filename: part for part in self._archive.infolist()}
        packed_bytes = sum(part.compress_size for part in self._parts.values())
        self._allowance = max(FREE_BYTES, MAX_EXPANSION * min(packed_bytes, stream.seek(0, io.SEEK_END)))

    def has(self, part: str) -> bool:
        return part in self._parts

    def reserve(self, parts: list[str]) -> None:
        """Refuse the file before these parts are read, if one is missing or they would unpack to too much."""
        for part in parts:
            if not self.has(part):
                raise self.fault(f"it lacks its part {part}")
        if sum(self._parts[part].file_size for part in parts) > self._allowance:
            raise self.fault(f"it expands over {MAX_EXPANSION}-fold")

    def pieces(self, part: str) -> Iterator[bytes]:
        """A part's bytes, a piece at a time."""
        self.reserve([part])
        entry = self._parts[part]
        if is_encrypted(entry):
            raise self.fault("locked with a password")
        self._allowance -= entry.file_size
        try:
            with self._archive.open(entry) as member:
                while piece := member.read(READ_BYTES):
                    yield piece
        except (ValueError, NotImplementedError):
            raise zipfile.BadZipFile(f"the header of {part} is damaged") from None

    def read(self, part: str, limit: int = MAX_RECORD_BYTES) -> bytes:
        """A whole part, of at most `limit` bytes."""
        if self.has(part) and self._parts[part].file_size > limit:
            raise InputError(self.name, None, f"{part} holds over {limit >> 20} MB, the most for its format. Split it.")
        return b"".join(self.pieces(part))

    def xml(self, part: str, limit: int = MAX_RECORD_BYTES) -> markup.Element:
        """The root of a part that is XML."""
        remedy = f"Save the file again as {self.suffix}."
        return markup.parse_xml(f"{self.name}/{part}", self.read(part, limit), encoding=None, remedy=remedy)

    def inner(self, part: str) -> "Package":
        """A part that is itself such a document. What it unpacks to counts against this one's allowance."""
        package = Package(f"{self.name}/{part}", io.BytesIO(self.read(part)), self.suffix)
        package._allowance = min(self._allowance, sum(entry.file_size for entry in package._parts.values()))
        self._allowance -= package._allowance
        return package

    def fault(self, cause: str) -> InputError:
        return InputError(self.name, None, f"{cause}. Save it again as {self.suffix}.")


@contextmanager
def open_package(file: Input, suffix: str) -> Iterator[Package]:
    with file.seekable() as stream:
        yield Package(file.name, stream, suffix)
