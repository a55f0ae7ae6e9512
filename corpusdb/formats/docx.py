"""Word files: the paragraphs of the body and then of the notes, with tracked changes accepted."""

import zipfile
from collections.abc import Iterator
from functools import partial

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import LINE, PARAGRAPH, Document, Extracted, whole
from corpusdb.inputs.streams import READ_BYTES, Input

MAX_XML_BYTES = 256 << 20  # of one part, unpacked
_SIGNS = {"tab": " ", "br": LINE, "cr": LINE, "noBreakHyphen": "-", "p": PARAGRAPH}
_FACTS = {"title": "{*}title", "author": "{*}creator", "date": "{*}created"}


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
                names = [name for name in ("word/document.xml", "word/document2.xml") if name in archive.namelist()]
                if not names:
                    raise InputError(file.name, None, "holds no Word document. Save it again as .docx.")
                parts = (_part(file, archive, name) for name in (names[0], "word/footnotes.xml", "word/endnotes.xml"))
                text = "".join(_text(part) for part in parts if part is not None)
                core = _part(file, archive, "docProps/core.xml")
        yield Document(text, {} if core is None else {name: markup.first_text(core, p) for name, p in _FACTS.items()})


def _part(file: Input, archive: zipfile.ZipFile, name: str) -> markup.Element:
    if name not in archive.namelist():
        return None
    try:
        with archive.open(name) as member:
            data = whole(file, iter(partial(member.read, READ_BYTES), b""), MAX_XML_BYTES)
    except ValueError:
        raise zipfile.BadZipFile(f"the header of {name} is damaged") from None
    return markup.parse_xml(f"{file.name}/{name}", data, None)


def _text(part: markup.Element) -> str:
    from lxml import etree

    etree.strip_elements(part, "{*}del", "{*}moveFrom", "{*}Fallback", "{*}pPr")
    elements = part.iter("{*}t", *(f"{{*}}{name}" for name in _SIGNS))
    return "".join(_SIGNS.get(element.tag.rpartition("}")[2], element.text or "") for element in elements)
