"""Compressing an output file as its name asks."""

import bz2
import gzip
import lzma
from contextlib import nullcontext
from pathlib import PurePath
from typing import IO, Any

import pyarrow as pa

_WRITERS: dict[str, Any] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 3, file, mtime=0),
    ".zst": lambda file: pa.CompressedOutputStream(file, "zstd"),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb", preset=1),  # noqa: SIM115
}


def compressing(file: IO[bytes], name: str) -> Any:
    """A context that gives a stream to write to, compressed if the name ends in .gz, .zst, .bz2 or .xz."""
    return _WRITERS.get(PurePath(name).suffix.lower(), nullcontext)(file)


def inner_suffix(name: str) -> str:
    """The suffix that tells the format: .csv of x.csv.gz."""
    path = PurePath(name.lower())
    return PurePath(path.stem).suffix if path.suffix in _WRITERS else path.suffix
