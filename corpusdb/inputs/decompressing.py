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
MAGIC_BYTES = 10
ERRORS = (lzma.LZMAError, zstd.ZstdError)
_ZSTD = b"\x28\xb5\x2f\xfd"
_LARGEST_WINDOW: dict[int, int] = {zstd.DecompressionParameter.window_log_max: 31}
_READ_BYTES = 1 << 17


def decompressor_for(magic: bytes) -> Callable[[Any], Any] | None:
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open
    if magic.startswith(_ZSTD) or magic[1:4] == b"\x2a\x4d\x18":
        return partial(zstd.ZstdFile, options=_LARGEST_WINDOW)
    if magic.startswith(b"BZh") and magic[4:MAGIC_BYTES] in (b"1AY&SY", b"\x17rE8P\x90"):
        return partial(_streams, bz2.BZ2Decompressor)
    return (
        partial(_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)) if magic.startswith(b"\xfd7zXZ\0") else None
    )


def window_of(magic: bytes) -> int:
    """How much of its output a zstd decoder must hold (RFC 8878, 3.1.1.1); 0 for other data."""
    if not magic.startswith(_ZSTD) or len(magic) < MAGIC_BYTES:
        return 0
    if magic[4] & 0x20:  # a single segment: all of it
        return 1 << 31
    base = 1 << (10 + (magic[5] >> 3))
    return base + base // 8 * (magic[5] & 7)


class _Streams(io.RawIOBase):
    """One stream after another. The standard library takes padding, or damage after the first, for the file's end."""

    def __init__(self, start: Callable[[], Any], file: IO[bytes]) -> None:
        self.start, self.file, self.decoder = start, file, start()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while True:
            data = b""
            if self.decoder.eof:
                data = self.decoder.unused_data.lstrip(b"\0")
                while not data:
                    if not (data := self.file.read(_READ_BYTES)):
                        return 0
                    data = data.lstrip(b"\0")
                self.decoder = self.start()
            elif self.decoder.needs_input and not (data := self.file.read(_READ_BYTES)):
                raise EOFError("it ends inside a stream")
            if plain := self.decoder.decompress(data, len(buffer)):
                buffer[: len(plain)] = plain
                return len(plain)


def _streams(start: Callable[[], Any], file: IO[bytes]) -> IO[bytes]:
    return io.BufferedReader(_Streams(start, file))
