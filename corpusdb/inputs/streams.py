"""Opening an input file as a stream of bytes or of UTF-8 text, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from corpusdb.errors import InputError

READ_BYTES, HEAD_BYTES = 1 << 20, 1 << 16
COMPRESSED_SUFFIXES = (".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz")


@dataclass(frozen=True)
class Input:
    """A file, or a member of a zip archive."""

    path: str
    name: str  # what messages call it
    member: str = ""
    encoding: str = "utf-8"
    is_live: bool = False  # a pipe, whose pauses come as empty pieces
    head: str = ""  # its start, if it cannot be read twice

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Its decompressed bytes. Compression is recognised by content, so a wrong file name does no harm."""
        try:
            with ExitStack() as stack:
                file: Any = stack.enter_context(Path(self.path).open("rb"))
                if self.member:
                    file = stack.enter_context(stack.enter_context(zipfile.ZipFile(file)).open(self.member))
                yield stack.enter_context(_decompressed(file, self.name))
        except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
            raise InputError(self.name, None, f"cannot be opened: {error.strerror}.") from None
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError) as error:
            raise InputError(self.name, None, f"cut off or damaged ({error}). Fetch the file again.") from None

    def raw_pieces(self) -> Iterator[bytes]:
        if small := self._small_and_plain():
            yield small
            return
        with self.open() as file:
            while piece := file.read(READ_BYTES):
                yield piece

    def _small_and_plain(self) -> bytes | None:
        """A short cut for corpora of very many small files, where opening one costs more than reading it."""
        if self.member or self.name.lower().endswith(COMPRESSED_SUFFIXES):
            return None
        try:
            descriptor = os.open(self.path, os.O_RDONLY)
            try:
                size = os.fstat(descriptor).st_size
                data = os.read(descriptor, size + 1) if size < READ_BYTES else b""
            finally:
                os.close(descriptor)
        except OSError:
            return None  # `open` will say why
        return data if len(data) == size and not decompressor_for(data[:10]) else None

    def pieces(self) -> Iterator[bytes]:
        """Its text as UTF-8, with no byte-order mark. A piece may end inside a character."""
        pieces = self.raw_pieces() if self.encoding == "utf-8" else (text.encode() for text in self.decoded())
        yield next(pieces, b"").removeprefix(codecs.BOM_UTF8)
        yield from pieces

    def decoded(self) -> Iterator[str]:
        decoder, line = codecs.getincrementaldecoder(self.encoding)(), 1
        try:
            for piece in self.raw_pieces():
                yield (text := decoder.decode(piece))
                line += text.count("\n")
            yield decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            reason = f"the bytes {error.object[error.start : error.end].hex(' ')} are not valid {self.encoding}."
            raise InputError(self.name, line, f"{reason} Mend them, or name the encoding with --encoding.") from None
        except UnicodeError as error:
            raise InputError(self.name, line, f"{error}. Name the right encoding with --encoding.") from None


def decompressor_for(magic: bytes) -> Callable[[Any], Any] | None:
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open
    if magic.startswith(b"\x28\xb5\x2f\xfd") or magic[1:4] == b"\x2a\x4d\x18":
        return lambda file: pa.CompressedInputStream(file, "zstd")
    if magic.startswith(b"BZh") and magic[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        return bz2.BZ2File
    return lzma.LZMAFile if magic.startswith(b"\xfd7zXZ\0") else None


def _decompressed(file: Any, name: str) -> Any:
    magic = file.peek(10)[:10]
    if decompressor := decompressor_for(magic):
        return decompressor(file)
    if len(magic) < 10 and name.lower().endswith(COMPRESSED_SUFFIXES):
        raise EOFError("too short to be a compressed file")
    return file
