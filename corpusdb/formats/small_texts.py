"""Sniffing very many small files at once, as far as they are plainly running text in UTF-8.

Each test runs over all the files together. A file that fails one is left to `sniff`, which has the last word and all
the errors. `tests/formats/test_small_texts.py` holds the two to the same results.
"""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb import formats
from corpusdb.formats.encoding_choice import UTF8
from corpusdb.formats.sniffing import FileProfile, has_magic
from corpusdb.formats.text import PlainText
from corpusdb.inputs import small_files
from corpusdb.inputs.found import Found
from corpusdb.native.arrays import Array, utf8_buffers
from corpusdb.store.files import checksum

# Other control characters may make a file binary, show UTF-16 or ISO-2022-JP, or be white space to Python alone.
_WHITE_SPACE = list(b"\t\n\v\f\r")


def plain_profiles(files: list[Found], options: dict[str, str]) -> dict[int, FileProfile]:
    """What `sniff` would find of those files that are small, ordinary text, by their places in the list."""
    format = formats.reader(options.get("format", PlainText.name))
    if not isinstance(format, PlainText) or options.get("encoding", UTF8) != UTF8:
        return {}
    places = [place for place, found in enumerate(files) if _may_be_plain(found)]
    if len(places) < small_files.MIN_FILES:
        return {}

    contents = small_files.contents_of([files[place] for place in places])
    stored = pl.Series(contents)
    texts = _decoded(stored)
    is_plain = texts.is_not_null() & pl.Series(~_have_controls(contents))
    if "format" not in options:
        heads = texts.str.strip_prefix("\ufeff")
        is_plain &= ~(formats.are_recognised(heads) | format.need_advice(heads))
    return {
        place: FileProfile(format.name, UTF8, guessed=False, size=len(data), digest=checksum(data))
        for place, data, has_passed in zip(places, stored.to_list(), is_plain.to_list(), strict=True)
        if has_passed and not has_magic(data)
    }


def _may_be_plain(found: Found) -> bool:
    return small_files.is_small(found) and not formats.has_telling_name(found.file.name)


def _have_controls(contents: pa.LargeBinaryArray) -> Array:
    """For each file, whether it has a control character that is not white space."""
    data, offsets = utf8_buffers(contents.view(pa.large_string()))
    below_space = np.flatnonzero(data < ord(" "))
    controls = below_space[~np.isin(data[below_space], _WHITE_SPACE)]
    return np.diff(np.searchsorted(controls, offsets)) > 0


def _decoded(stored: pl.Series) -> pl.Series:
    """Null where the bytes are not UTF-8."""
    try:
        return stored.cast(pl.String)
    except pl.exceptions.ComputeError:
        return pl.Series([_text_of(data) for data in stored], dtype=pl.String)


def _text_of(data: bytes | None) -> str | None:
    try:
        return None if data is None else data.decode()
    except UnicodeDecodeError:
        return None
