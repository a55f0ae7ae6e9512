"""Recognising compression by its first bytes, and undoing it to the very end of the file."""

import bz2
import gzip
import io
import lzma
import sys
from collections.abc import Callable
from functools import partial
from typing import IO, Any

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

COMPRESSED_SUFFIXES = (".gz", ".gzip", ".zst", ".zstd", ".bz2", ".xz")
MAGIC_BYTES = 10  # of a file's start, enough to tell its compression
ERRORS = (lzma.LZMAError, zstd.ZstdError)

_GZIP = b"\x1f\x8b"
_XZ = b"\xfd7zXZ\0"
_BZIP2 = b"BZh"  # then a digit, and one of the following
_BZIP2_SEQUELS = (b"1AY&SY", b"\x17rE8P\x90")  # the start of a block, or the end of an empty stream
_ZSTD = b"\x28\xb5\x2f\xfd"
_ZSTD_SKIPPABLE = b"\x2a\x4d\x18"  # after one byte that varies: a frame of metadata, which may come first
_ZSTD_SINGLE_SEGMENT = 0x20  # a flag in the frame's header
_MAX_WINDOW_LOG = 31
_ZSTD_OPTIONS: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _MAX_WINDOW_LOG}
_READ_BYTES = 1 << 17

_Decoder = bz2.BZ2Decompressor | lzma.LZMADecompressor


def decompressor_for(magic: bytes) -> Callable[[Any], Any] | None:
    """A function that wraps a file with these first bytes in a decompressed stream; None if it is not compressed."""
    if magic.startswith(_GZIP):
        return gzip.open
    if magic.startswith(_ZSTD) or magic.startswith(_ZSTD_SKIPPABLE, 1):
        return partial(zstd.ZstdFile, options=_ZSTD_OPTIONS)
    if magic.startswith(_BZIP2) and magic[4:MAGIC_BYTES] in _BZIP2_SEQUELS:
        return partial(_read_all_streams, bz2.BZ2Decompressor)
    if magic.startswith(_XZ):
        return partial(_read_all_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ))
    return None


def window_of(magic: bytes) -> int:
    """How many bytes of its output a zstd decoder must hold in memory (RFC 8878, 3.1.1.1); 0 for other data."""
    if not magic.startswith(_ZSTD) or len(magic) < MAGIC_BYTES:
        return 0
    flags = magic[4]
    if flags & _ZSTD_SINGLE_SEGMENT:  # it must hold all of it
        return 1 << _MAX_WINDOW_LOG
    exponent, eighths = divmod(magic[5], 8)
    base = 1 << (10 + exponent)
    return base + base // 8 * eighths


def _read_all_streams(new_decoder: Callable[[], _Decoder], file: IO[bytes]) -> IO[bytes]:
    return io.BufferedReader(_ConcatenatedStreams(new_decoder, file))


class _ConcatenatedStreams(io.RawIOBase):
    """Decompresses a bzip2 or xz file that holds several streams, perhaps with zero bytes between them.

    The standard library would take such padding, or damage after the first stream, for the file's end.
    """

    def __init__(self, new_decoder: Callable[[], _Decoder], file: IO[bytes]) -> None:
        self.new_decoder = new_decoder
        self.file = file
        self.decoder = new_decoder()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        """Fill some of the buffer. Returns the number of bytes, which is 0 only at the end of the file."""
        while True:
            compressed = b""
            if self.decoder.eof:
                compressed = self._start_of_next_stream()
                if not compressed:
                    return 0
                self.decoder = self.new_decoder()
            elif self.decoder.needs_input:
                compressed = self.file.read(_READ_BYTES)
                if not compressed:
                    raise EOFError("it ends inside a stream")
            plain = self.decoder.decompress(compressed, len(buffer))
            if plain:
                buffer[: len(plain)] = plain
                return len(plain)

    def _start_of_next_stream(self) -> bytes:
        """The first bytes after the padding; none at the end of the file."""
        start = self.decoder.unused_data.lstrip(b"\0")
        while not start:
            piece = self.file.read(_READ_BYTES)
            if not piece:
                break
            start = piece.lstrip(b"\0")
        return start
