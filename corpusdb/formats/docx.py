"""Word files: the paragraphs of the body and then of the notes, with tracked changes accepted.

A .docx file is a zip archive of XML files, which are called its parts.
"""

import zipfile
from collections.abc import Iterator
from functools import partial

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import LINE, PARAGRAPH, Document, Extracted, read_whole
from corpusdb.inputs.streams import READ_BYTES, Input

MAX_XML_BYTES = 256 << 20  # of one part, unpacked
_BODY_PARTS = ("word/document.xml", "word/document2.xml")  # a file has one or the other
_NOTE_PARTS = ("word/footnotes.xml", "word/endnotes.xml")
_METADATA_PART = "docProps/core.xml"
_METADATA_PATHS = {"title": "{*}title", "author": "{*}creator", "date": "{*}created"}
# Deleted and moved-away text, the second copy of a text box, and a paragraph's settings, which list its tab stops.
_DROPPED = ("{*}del", "{*}moveFrom", "{*}Fallback", "{*}pPr")
_CHARACTER_OF_ELEMENT = {"tab": " ", "br": LINE, "cr": LINE, "noBreakHyphen": "-", "p": PARAGRAPH}


class Docx(Extracted):
    name = "docx"
    suffixes = (".docx",)
    is_binary = True
    bytes_per_token = 3

    def documents(self, file: Input) -> Iterator[Document]:
        with file.seekable() as stream:
            if not zipfile.is_zipfile(stream):
                raise InputError(file.name, None, "cut off, locked with a password, or no .docx. Save it again as one.")
            with zipfile.ZipFile(stream) as archive:
                document = Document(_text(file, archive), _metadata(file, archive))
        yield document


def _text(file: Input, archive: zipfile.ZipFile) -> str:
    bodies = [name for name in _BODY_PARTS if name in archive.namelist()]
    if not bodies:
        raise InputError(file.name, None, "holds no Word document. Save it again as .docx.")
    notes = [name for name in _NOTE_PARTS if name in archive.namelist()]
    return "".join(_text_of_part(_parse_part(file, archive, name)) for name in [bodies[0], *notes])


def _metadata(file: Input, archive: zipfile.ZipFile) -> dict[str, str | None]:
    if _METADATA_PART not in archive.namelist():
        return {}
    part = _parse_part(file, archive, _METADATA_PART)
    return {name: markup.first_text(part, path) for name, path in _METADATA_PATHS.items()}


def _parse_part(file: Input, archive: zipfile.ZipFile, name: str) -> markup.Element:
    try:
        with archive.open(name) as member:
            pieces = iter(partial(member.read, READ_BYTES), b"")
            data = read_whole(file, pieces, MAX_XML_BYTES)
    except ValueError:
        raise zipfile.BadZipFile(f"the header of {name} is damaged") from None
    return markup.parse_xml(f"{file.name}/{name}", data, encoding=None)


def _text_of_part(part: markup.Element) -> str:
    """Text lies in `t` elements, and some other elements stand for a character."""
    from lxml import etree

    etree.strip_elements(part, *_DROPPED)
    elements = part.iter(*markup.in_any_namespace(["t", *_CHARACTER_OF_ELEMENT]))
    return "".join(_CHARACTER_OF_ELEMENT.get(markup.local_name(element), element.text or "") for element in elements)
