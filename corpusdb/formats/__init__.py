"""File formats, one module each, and the table that finds one by name or by the look of a file."""

import os
import re

from corpusdb.errors import unknown
from corpusdb.formats.apertium import Apertium
from corpusdb.formats.brackets import Brackets
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Format
from corpusdb.formats.conllu import Conllu
from corpusdb.formats.delimited import Csv, Tsv
from corpusdb.formats.docx import Docx
from corpusdb.formats.html import Html
from corpusdb.formats.json_array import JsonArray
from corpusdb.formats.jsonl import JsonLines
from corpusdb.formats.parquet import Parquet, TokenRows
from corpusdb.formats.slash import Slash, Underscore
from corpusdb.formats.subtitles import Subtitles
from corpusdb.formats.text import PlainText, SentenceLines, Tokenised
from corpusdb.formats.vertical import Columns, Vertical
from corpusdb.formats.wet import Wet
from corpusdb.formats.xml import Xml
from corpusdb.inputs.decompressing import COMPRESSED_SUFFIXES
from corpusdb.inputs.streams import Input

# In the order in which they are asked whether they recognise a file's content.
_ALL: list[Format] = [
    JsonArray(), JsonLines(), Conllu(), Apertium(), Brackets(), Wet(), Subtitles(), Html(), Csv(), Tsv(), Vertical(),
    Xml(), Slash(), Underscore(), Columns(), Parquet(), TokenRows(), Docx(), PlainText(), SentenceLines(), Tokenised(),
]  # fmt: skip
FORMATS = {format.name: format for format in _ALL}
_BY_SUFFIX = {suffix: format for format in _ALL for suffix in format.suffixes}
RUNNING_TEXT, DEFAULT_WRITER = FORMATS[PlainText.name], FORMATS[Conllu.name]
OPTIONS = ("format", "text_column", "id_column")  # how to read a file, besides its encoding


def reader(name: str) -> Format:
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    return FORMATS[name]


def writer(name: str) -> Format:
    writers = {key: format for key, format in FORMATS.items() if format.can_write}
    if name not in writers:
        raise unknown("output format", name, writers)
    return writers[name]


def by_suffix(name: str) -> Format | None:
    stem, suffix = os.path.splitext(name.lower())  # noqa: PTH122 (pathlib is slow over very many files)
    return by_suffix(stem) if suffix in COMPRESSED_SUFFIXES else _BY_SUFFIX.get(suffix)


def by_magic(head: bytes) -> Format | None:
    """The formats that are not read as one text, whatever the file's name."""
    if head.startswith(b"PAR1") and b"\0" in head:
        return FORMATS[Parquet.name]
    return FORMATS[Wet.name] if head.startswith((b"WARC/1.0\r\n", b"WARC/1.1\r\n")) else None


def is_undecided(head: bytes) -> bool:
    """Whether more of a file must be seen before its format can be told."""
    return len(head) < MAX_RECORD_BYTES and any(format.may_open(head) for format in _ALL)


def recognise(file: Input, head: str, options: dict[str, str]) -> Format:
    """A telling file name decides; otherwise the content does; otherwise it is running text."""
    head = head.replace("\r\n", "\n").replace("\r", "\n")
    if named := by_suffix(file.name):
        return named.for_file(file, head, options)
    fallback = Columns() if re.search(r"(?i)\.(conll|iob2?|bio)(\.\w+)?$", file.name) else RUNNING_TEXT
    return next((format for format in _ALL if format.recognises(head)), fallback)
