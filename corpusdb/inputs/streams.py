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
from corpusdb.inputs import decompressing, objects, zips
from corpusdb.inputs.decompressing import COMPRESSED_SUFFIXES, MAGIC_BYTES, decompressor_for
from corpusdb.inputs.stamps import Stamp
from corpusdb.text.encodings import codec_of

READ_BYTES = 1 << 20  # read at a time: a "piece"
HEAD_BYTES = 1 << 16  # of a file's start, from which its format is recognised: its "head"
_TAR_NAME = re.compile(r"\.(?i:tar(\.\w{2,4})?|tgz|tbz2|txz)$")
_MACHINE_FAULTS = {
    errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EMFILE, errno.ENFILE, errno.ENOMEM,
    errno.ESTALE, errno.ETIMEDOUT, errno.ENOTCONN,
}  # fmt: skip
_READ_ERRORS = (
    OSError,
    EOFError,
    zlib.error,
    zipfile.BadZipFile,
    tarfile.TarError,
    RuntimeError,  # what zipfile raises for a member that has a password
    *decompressing.ERRORS,
)


def is_tar(name: str) -> bool:
    """Whether a file is named like a tar archive, compressed or not."""
    return bool(_TAR_NAME.search(name))


def fault_of(name: str, error: OSError, doing: str = "opened") -> InputError:
    """The error for a file that cannot be opened, which --on-error skip may pass over.

    If the machine is at fault, this raises instead, so that the job fails and the file is never skipped.
    """
    if error.errno in _MACHINE_FAULTS:
        raise MachineError(f"{name}: cannot be read: {error.strerror}. Mend the machine, then rerun.") from None
    return InputError(name, None, f"cannot be {doing}: {error.strerror}. Mend or remove it.")


def _ignore(magic: bytes) -> None:
    pass


@dataclass(frozen=True)
class Input:
    """A file, or a member of an archive, and the ways to read it.

    From the lowest level up: `stored` gives the bytes as they lie; `open`, `seekable` and `raw_pieces` unpack them;
    `decoded` gives strings; and `pieces` gives UTF-8, which is what most formats want.
    """

    path: str  # or URL; for a member, the archive's
    name: str  # what messages call it
    member: str = ""  # its name inside the archive
    encoding: str = "utf-8"
    is_live: bool = False  # whether it is a pipe that someone is still writing, whose pauses come as empty pieces
    head: str = ""  # its start, if it cannot be read twice
    stamp: Stamp | None = None  # the version to read, in an object store
    entry: tarfile.TarInfo | zipfile.ZipInfo | None = None  # where the member lies, if its archive has been listed
    copy: str = ""  # the scratch file that an object is fetched to, once for all its members

    def stored(self) -> IO[bytes]:
        """The bytes as they lie on the disk or in the store."""
        if self.copy:
            return objects.fetch_once(self.path, self.stamp, Path(self.copy)).open("rb")
        if objects.is_url(self.path):
            return objects.reader(self.path, self.stamp, self.member_bytes())
        return Path(self.path).open("rb")

    @contextmanager
    def open(self, seen: Callable[[bytes], object] = _ignore) -> Iterator[IO[bytes]]:
        """Its decompressed bytes. A failure to read them, anywhere in the `with` block, becomes an InputError.

        Compression is known by the file's first bytes, not by its name. `seen` is called with those bytes.
        """
        try:
            with ExitStack() as stack:
                file: Any = stack.enter_context(self.stored())
                if self.member:
                    file = self._open_member(file, stack)
                magic = file.peek(MAGIC_BYTES)[:MAGIC_BYTES]
                seen(magic)
                if decompressor := decompressor_for(magic):
                    file = stack.enter_context(decompressor(file))
                elif len(magic) < MAGIC_BYTES and self._is_named_as_compressed():
                    raise EOFError("too short to be a compressed file")
                yield file
        except _READ_ERRORS as error:
            # Damaged data can show as an OSError too: with no number, or as a seek to an invalid place.
            if isinstance(error, OSError) and error.errno and error.errno != errno.EINVAL:
                raise fault_of(self.name, error) from None
            raise InputError(self.name, None, f"cut off or damaged ({error}). Fetch the file again.") from None

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """Like `open`, for a reader that jumps about: a compressed or zipped file is unpacked into a temporary one."""
        with self.open() as stream, ExitStack() as stack:
            if type(stream) is io.BufferedReader and stream.seekable():
                yield stream
                return
            with self._temporary_file_errors():
                copy = stack.enter_context(tempfile.TemporaryFile(buffering=0))
            while piece := stream.read(READ_BYTES):
                with self._temporary_file_errors():
                    _write_all(copy, piece)
            copy.seek(0)
            yield copy

    def raw_pieces(self, seen: Callable[[bytes], object] = _ignore) -> Iterator[bytes]:
        """Its decompressed bytes, a piece at a time. `seen` is as for `open`, but a small plain file skips it."""
        if whole := self._read_if_small_and_plain():
            yield whole
            return
        with self.open(seen) as file:
            while piece := file.read(READ_BYTES):
                yield piece

    def pieces(self) -> Iterator[bytes]:
        """Its text as UTF-8, with no byte-order mark. A piece may end inside a character."""
        pieces = self.raw_pieces() if self.encoding == "utf-8" else map(str.encode, self.decoded())
        yield next(pieces, b"").removeprefix(codecs.BOM_UTF8)
        yield from pieces

    def decoded(self) -> Iterator[str]:
        """Its text, a piece at a time. A byte that is not valid in its encoding is an error that names the line."""
        codec, errors = codec_of(self.encoding)
        decoder = codecs.getincrementaldecoder(codec)(errors)
        line = 1
        try:
            for piece in self.raw_pieces():
                text = decoder.decode(piece)
                yield text
                line += text.count("\n")
            yield decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].count(b"\n")
            invalid = error.object[error.start : error.end].hex(" ")
            reason = f"the bytes {invalid} are not valid {codec}. Mend them, or name the encoding with --encoding."
            raise InputError(self.name, line, reason) from None
        except UnicodeError as error:
            raise InputError(self.name, line, f"{error}. Name the right encoding with --encoding.") from None

    def member_bytes(self) -> int | None:
        """How much of its archive a member takes, if that is known."""
        if isinstance(self.entry, zipfile.ZipInfo):
            return self.entry.compress_size
        return self.entry.size if self.entry else None

    def _open_member(self, archive_file: IO[bytes], stack: ExitStack) -> IO[bytes] | None:
        archive_name = self.name.removesuffix(f"/{self.member}")
        entry = self.entry
        if entry is None and not is_tar(archive_name):
            entry = zips.find_entry(archive_file, self.member)
        if isinstance(entry, zipfile.ZipInfo):
            return stack.enter_context(zips.open_member(archive_file, entry, self.name))
        tar = stack.enter_context(tarfile.open(fileobj=archive_file, errors="replace"))  # noqa: SIM115
        named_alike = (other for other in tar if other.name.removeprefix("./") == self.member)
        return tar.extractfile(entry or next(named_alike))

    def _is_named_as_compressed(self) -> bool:
        return self.name.lower().endswith(COMPRESSED_SUFFIXES)

    @contextmanager
    def _temporary_file_errors(self) -> Iterator[None]:
        """A full or missing temporary folder is the machine's fault, and not the input's."""
        try:
            yield
        except OSError as error:
            raise MachineError(f"{self.name}: cannot be unpacked: {error.strerror}. Check $TMPDIR.") from None

    def _read_if_small_and_plain(self) -> bytes | None:
        """A short cut for corpora of very many small files, where `open` would cost more than the reading."""
        if self.member or self.stamp or self._is_named_as_compressed():
            return None
        try:
            descriptor = os.open(self.path, os.O_RDONLY)
            try:
                size = os.fstat(descriptor).st_size
                if size >= READ_BYTES:
                    return None
                data = os.read(descriptor, size + 1)  # one byte more shows whether it has grown
            finally:
                os.close(descriptor)
        except OSError:
            return None  # `open` will say why
        if len(data) != size or decompressor_for(data[:MAGIC_BYTES]):
            return None
        return data


def _write_all(file: IO[bytes], data: bytes) -> None:
    """An unbuffered file may take only part of what it is given."""
    while data:
        written = file.write(data)
        data = data[written:]
