"""Input that can be read only once: standard input, a named pipe, or a table in memory."""

import hashlib
import uuid
from pathlib import Path
from typing import IO

from corpusdb.inputs.found import STDIN, Found
from corpusdb.inputs.stamps import Stamp
from corpusdb.inputs.streams import READ_BYTES, Input
from corpusdb.inputs.zips import ZIP_MAGIC

_CHECKSUM_DIGITS = 16


def spool(pipe: IO[bytes], scratch: Path, name: str = "standard input") -> Found:
    """Copy a pipe into the scratch folder, since it will be read more than once, and perhaps by other machines."""
    digest = hashlib.sha256()
    copy = scratch / uuid.uuid4().hex
    with copy.open("wb") as sink:
        while piece := pipe.read(READ_BYTES):
            digest.update(piece)
            sink.write(piece)
    with copy.open("rb") as copied:
        is_zip = copied.read(len(ZIP_MAGIC)) == ZIP_MAGIC
    if is_zip:  # an archive is known by its suffix
        copy = copy.rename(copy.with_suffix(".zip"))
    path = STDIN + digest.hexdigest()[:_CHECKSUM_DIGITS]
    return Found(Input(str(copy), name), path, Stamp(size=copy.stat().st_size))
