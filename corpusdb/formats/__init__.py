"""File formats, a module or a package each, and finding one by its name or by the look of a file.

To add a format, start at `common/base.py`.
"""

import os
import re

import polars as pl

from corpusdb.errors import unknown
from corpusdb.formats.apertium import Apertium
from corpusdb.formats.brackets import Brackets
from corpusdb.formats.common.base import MAX_RECORD_BYTES, Format
from corpusdb.formats.conllu import Conllu
from corpusdb.formats.delimited import Csv, Tsv
from corpusdb.formats.docx import Docx
from corpusdb.formats.epub import Epub
from corpusdb.formats.html import Html
from corpusdb.formats.json_array import JsonArray
from corpusdb.formats.jsonl import JsonLines
from corpusdb.formats.odt import Odt
from corpusdb.formats.parquet import Parquet, TokenRows
from corpusdb.formats.pdf import Pdf
from corpusdb.formats.slash import Slash, Underscore
from corpusdb.formats.subtitles import Subtitles
from corpusdb.formats.text import PlainText, SentenceLines, Tokenised
from corpusdb.formats.vertical import Columns, Vertical
from corpusdb.formats.warc import Warc, Wet
from corpusdb.formats.wiki import MediaWiki, WikiExtractor
from corpusdb.formats.xml import Xml
from corpusdb.formats.xml.annotated import AnnotatedTei
from corpusdb.inputs.decompressing import COMPRESSED_SUFFIXES
from corpusdb.inputs.streams import Input
from corpusdb.inputs.zips import ZIP_MAGIC

# In the order in which they are asked whether they recognise a file's content.
_ALL: list[Format] = [
    JsonArray(), JsonLines(), Conllu(), Apertium(), Brackets(), Subtitles(), Html(), WikiExtractor(), MediaWiki(),
    Csv(), Tsv(), Vertical(), Xml(), Slash(), Underscore(), Columns(),
    # These are known by their suffix, their first bytes or a relative, or else only on request.
    AnnotatedTei(), Parquet(), TokenRows(), Wet(), Warc(), Docx(), Odt(), Epub(), Pdf(), PlainText(), SentenceLines(),
    Tokenised(),
]  # fmt: skip
FORMATS = {format.name: format for format in _ALL}
RUNNING_TEXT = FORMATS[PlainText.name]
DEFAULT_WRITER = FORMATS[Conllu.name]

_BY_SUFFIX = {suffix: format for format in _ALL for suffix in format.suffixes}
_TELLING_SUFFIXES = (*_BY_SUFFIX, *COMPRESSED_SUFFIXES)
_RECOGNISERS = [format for format in _ALL if type(format).recognises is not Format.recognises]
# Several formats go by these suffixes, so they count only if no format recognises the content.
_NAMED_LIKE_COLUMNS = re.compile(r"(?i)\.(conll|iob2?|bio)(\.\w+)?$")
_PDF_HEADER = re.compile(rb"%PDF-\d\.\d\s*[\r\n]")
# These zip archives start with a member that names their type, and is not compressed.
_BY_FIRST_MEMBER = {
    b"mimetypeapplication/epub+zip": Epub.name,
    b"mimetypeapplication/vnd.oasis.opendocument.text": Odt.name,
}
_FIRST_MEMBER_OFFSET = 30


def reader(name: str) -> Format:
    """The format of this name. An unknown name is a usage error that lists the known ones."""
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    return FORMATS[name]


def writer(name: str) -> Format:
    """The same, among the formats that can be written."""
    writers = {format.name: format for format in _ALL if format.can_write}
    if name not in writers:
        raise unknown("output format", name, writers)
    return writers[name]


def by_suffix(name: str) -> Format | None:
    """The format that a file's name stands for, looking past a suffix such as .gz."""
    stem, suffix = os.path.splitext(name.lower())  # noqa: PTH122 (pathlib is slow over very many files)
    if suffix in COMPRESSED_SUFFIXES:
        return by_suffix(stem)
    return _BY_SUFFIX.get(suffix)


def has_telling_name(name: str) -> bool:
    """Whether a file's name may have a say in how it is read."""
    return name.lower().endswith(_TELLING_SUFFIXES) or bool(_NAMED_LIKE_COLUMNS.search(name))


def by_magic(head: bytes) -> Format | None:
    """The binary format that a file's first bytes give away, whatever its name."""
    if head.startswith(b"PAR1") and b"\0" in head:  # a text could start with those letters
        return FORMATS[Parquet.name]
    if head.startswith((b"WARC/1.0\r\n", b"WARC/1.1\r\n")):
        return FORMATS[Wet.name]
    if _PDF_HEADER.match(head):
        return FORMATS[Pdf.name]
    if head.startswith(ZIP_MAGIC):
        named = (name for start, name in _BY_FIRST_MEMBER.items() if head.startswith(start, _FIRST_MEMBER_OFFSET))
        return FORMATS.get(next(named, ""))
    return None


def is_undecided(head: bytes) -> bool:
    """Whether more of a file must be seen before its format can be told."""
    return len(head) < MAX_RECORD_BYTES and any(format.may_open(head) for format in _ALL)


def recognise(file: Input, head: str, options: dict[str, str]) -> Format:
    """A file's format. A telling suffix decides; otherwise the content does; otherwise it is running text."""
    head = head.replace("\r\n", "\n").replace("\r", "\n")
    if suggested := by_suffix(file.name):
        return suggested.for_file(file, head, options)
    for format in _RECOGNISERS:
        if format.recognises(head):
            return format.for_file(file, head, options) if isinstance(format, Xml) else format
    if _NAMED_LIKE_COLUMNS.search(file.name):
        return FORMATS[Columns.name]
    return RUNNING_TEXT


def are_recognised(heads: pl.Series) -> pl.Series:
    """For each of many files, whether any format recognises its content."""
    heads = heads.str.replace_all(r"\r\n?", "\n")
    recognised = pl.repeat(False, len(heads), eager=True)
    for format in _RECOGNISERS:
        suspects = heads.str.contains(format.clue).arg_true()
        verdicts = pl.Series([format.recognises(head) for head in heads.gather(suspects)], dtype=pl.Boolean)
        recognised.scatter(suspects.filter(verdicts), True)
    return recognised
