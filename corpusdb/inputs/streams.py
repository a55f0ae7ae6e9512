"""Opening an input file as a stream of bytes or of UTF-8 text, whatever its compression and encoding."""

import codecs
import errno
import io
import os
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from corpusdb.errors import InputError, MachineError
from corpusdb.inputs import decompressing, objects
from corpusdb.inputs.decompressing import COMPRESSED_SUFFIXES, MAGIC_BYTES, decompressor_for
from corpusdb.text.encodings import codec_of

READ_BYTES, HEAD_BYTES = 1 << 20, 1 << 16
_MACHINE_FAULTS = {
    errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EMFILE, errno.ENFILE, errno.ENOMEM,
    errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN,
}  # fmt: skip


def is_tar(name: str) -> bool:
    return bool(re.search(r"(?i)\.(tar(\.\w{2,4})?|tgz|tbz2|txz)$", name))


def fault_of(name: str, error: OSError, doing: str = "opened") -> InputError:
    """The input's own fault. One of the machine is raised instead, so that it fails the job and is never skipped."""
    if error.errno in _MACHINE_FAULTS:
        raise MachineError(f"{name}: cannot be read: {error.strerror}. Mend the machine, then rerun.") from None
    return InputError(name, None, f"cannot be {doing}: {error.strerror}. Mend or remove it.")


@dataclass(frozen=True)
class Input:
    """A file, or a member of an archive."""

    path: str
    name: str  # what messages call it
    member: str = ""
    encoding: str = "utf-8"
    is_live: bool = False  # a pipe, whose pauses come as empty pieces
    head: str = ""  # its start, if it cannot be read twice
    stamp: objects.Stamp | None = None  # the version to read, in an object store
    entry: tarfile.TarInfo | None = None  # where the member lies, if the archive is an unpacked tar

    def stored(self) -> IO[bytes]:
        """The bytes as they lie on the disk or in the store."""
        return objects.reader(self.path, self.stamp) if objects.is_url(self.path) else Path(self.path).open("rb")

    @contextmanager
    def open(self, seen: Callable[[bytes], object] = len) -> Iterator[IO[bytes]]:
        """Its decompressed bytes. Compression is known by the first bytes, which `seen` is shown, not by the name."""
        try:
            with ExitStack() as stack:
                file: Any = stack.enter_context(self.stored())
                if self.member and is_tar(self.name.removesuffix(f"/{self.member}")):
                    archive = stack.enter_context(tarfile.open(fileobj=file, errors="replace"))
                    names = (entry for entry in archive if entry.name.removeprefix("./") == self.member)
                    file = archive.extractfile(self.entry or next(names))
                elif self.member:
                    file = stack.enter_context(stack.enter_context(zipfile.ZipFile(file)).open(self.member))
                seen(magic := file.peek(MAGIC_BYTES)[:MAGIC_BYTES])
                if decompressor := decompressor_for(magic):
                    file = stack.enter_context(decompressor(file))
                elif len(magic) < MAGIC_BYTES and self.name.lower().endswith(COMPRESSED_SUFFIXES):
                    raise EOFError("too short to be a compressed file")
                yield file
        except (
            OSError,
            EOFError,
            zlib.error,
            zipfile.BadZipFile,
            tarfile.TarError,
            RuntimeError,
            *decompressing.ERRORS,
        ) as error:
            if isinstance(error, OSError) and error.errno and error.errno != errno.EINVAL:
                raise fault_of(self.name, error) from None
            raise InputError(self.name, None, f"cut off or damaged ({error}). Fetch the file again.") from None

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """For a reader that jumps about: a compressed or zipped file is unpacked into a temporary one."""
        with self.open() as stream, ExitStack() as stack:
            if type(stream) is io.BufferedReader and stream.seekable():
                yield stream
                return
            try:
                copy = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            except OSError as error:
                raise MachineError(f"{self.name}: cannot be unpacked: {error.strerror}. Check $TMPDIR.") from None
            while piece := stream.read(READ_BYTES):
                try:
                    while piece:
                        piece = piece[copy.write(piece) :]
                except OSError as error:
                    raise MachineError(f"{self.name}: cannot be unpacked: {error.strerror}. Check $TMPDIR.") from None
            copy.seek(0)
            yield copy

    def raw_pieces(self, seen: Callable[[bytes], object] = len) -> Iterator[bytes]:
        if small := self._small_and_plain():
            yield small
            return
        with self.open(seen) as file:
            while piece := file.read(READ_BYTES):
                yield piece

    def _small_and_plain(self) -> bytes | None:
        """A short cut for corpora of very many small files, where opening one costs more than reading it."""
        if self.member or self.stamp or self.name.lower().endswith(COMPRESSED_SUFFIXES):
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
        return data if len(data) == size and not decompressor_for(data[:MAGIC_BYTES]) else None

    def pieces(self) -> Iterator[bytes]:
        """Its text as UTF-8, with no byte-order mark. A piece may end inside a character."""
        pieces = self.raw_pieces() if self.encoding == "utf-8" else (text.encode() for text in self.decoded())
        yield next(pieces, b"").removeprefix(codecs.BOM_UTF8)
        yield from pieces

    def decoded(self) -> Iterator[str]:
        codec, errors = codec_of(self.encoding)
        decoder, line = codecs.getincrementaldecoder(codec)(errors), 1
        try:
            for piece in self.raw_pieces():
                yield (text := decoder.decode(piece))
                line += text.count("\n")
            yield decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            reason = f"the bytes {error.object[error.start : error.end].hex(' ')} are not valid {codec}."
            raise InputError(self.name, line, f"{reason} Mend them, or name the encoding with --encoding.") from None
        except UnicodeError as error:
            raise InputError(self.name, line, f"{error}. Name the right encoding with --encoding.") from None
