"""Word files: the paragraphs of the body and then of the notes, with tracked changes accepted."""

import email
import email.policy
import posixpath
from collections.abc import Iterator
from urllib.parse import unquote

from corpusdb.formats.common import markup
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Document, Extracted, Metadata
from corpusdb.formats.common.marks import GAP, LINE, PARAGRAPH
from corpusdb.formats.common.markup import Element, in_any_namespace
from corpusdb.formats.common.packages import Package, open_package
from corpusdb.formats.html.page import as_utf8, extract_page
from corpusdb.inputs.streams import Input
from corpusdb.inputs.zips import ZIP_MAGIC

MAX_XML_BYTES = 256 << 20  # of one part, unpacked
_BODY_PARTS = ("word/document.xml", "word/document2.xml")  # a file has one or the other
_NOTE_PARTS = ("word/footnotes.xml", "word/endnotes.xml")
_METADATA_PART = "docProps/core.xml"
_METADATA_PATHS = {"title": "{*}title", "author": "{*}creator", "date": "{*}created"}
# Deleted and moved-away text, the second copy of a text box, a reading aid, and a paragraph's list of tab stops.
_DROPPED = in_any_namespace("del moveFrom Fallback rt pPr")
_CHARACTER_OF_ELEMENT = {
    "tab": " ", "ptab": " ", "br": LINE, "cr": LINE, "noBreakHyphen": "-", "p": PARAGRAPH, "tc": PARAGRAPH,
    "footnoteReference": GAP, "endnoteReference": GAP,
}  # fmt: skip
_TEXT_ELEMENTS = in_any_namespace(" ".join(["t", "altChunk", *_CHARACTER_OF_ELEMENT]))
_SWITCHED_OFF = ("0", "false", "off")


class Docx(Extracted):
    name = "docx"
    suffixes = (".docx",)
    is_binary = True
    bytes_per_token = 3

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document]:
        with open_package(file, ".docx") as package:
            document = Document(_text(package, is_embedded=False), _metadata(package))
        yield document


def _text(package: Package, is_embedded: bool) -> str:
    bodies = [part for part in _BODY_PARTS if package.has(part)]
    if not bodies:
        raise package.fault("holds no Word document")
    notes = [part for part in _NOTE_PARTS if package.has(part)]
    return "".join(_text_of_part(package, part, is_embedded) for part in [bodies[0], *notes])


def _metadata(package: Package) -> Metadata:
    if not package.has(_METADATA_PART):
        return {}
    root = package.xml(_METADATA_PART)
    return {name: markup.first_text(root, path) for name, path in _METADATA_PATHS.items()}


def _text_of_part(package: Package, part: str, is_embedded: bool) -> str:
    """Text lies in `t` elements, and some other elements stand for a character at their end."""
    from lxml import etree

    root = package.xml(part, MAX_XML_BYTES)
    _accept_changes(root)
    _move_text_boxes(root)
    embedded = _embedded_parts(package, part) if root.find(".//{*}altChunk") is not None else {}
    pieces = []
    for _, element in etree.iterwalk(root, tag=_TEXT_ELEMENTS):
        name = markup.local_name(element)
        if name == "altChunk":
            chunk = embedded.get(markup.attribute(element, "id"), "")
            pieces += [_text_of_chunk(package, chunk, is_embedded), PARAGRAPH]
        else:
            pieces.append(_CHARACTER_OF_ELEMENT.get(name, element.text or ""))
    return "".join(pieces)


def _accept_changes(root: Element) -> None:
    """Leave what Word would print. A paragraph whose mark is deleted runs on into the next."""
    for change in ("del", "moveFrom"):
        for paragraph in root.findall(f".//{{*}}p/{{*}}pPr/{{*}}rPr/{{*}}{change}/../../.."):
            paragraph.tag = "joined"
    for setting in root.findall(".//{*}r/{*}rPr/{*}vanish"):
        if markup.attribute(setting, "val") not in _SWITCHED_OFF:
            run = setting.getparent().getparent()
            run.tag = "del"
    markup.drop(root, _DROPPED)


def _move_text_boxes(root: Element) -> None:
    """Put each after the paragraph that it is anchored in, so that it breaks no sentence."""
    for box in reversed(root.findall(".//{*}txbxContent")):
        paragraph = next(box.iterancestors("{*}p"), None)
        if paragraph is not None and paragraph.getparent() is not None:
            paragraph.addnext(box)


def _embedded_parts(package: Package, part: str) -> dict[str | None, str]:
    """The parts that one part refers to, by the ids that it calls them."""
    folder, name = posixpath.split(part)
    parts = {}
    for relationship in package.xml(f"{folder}/_rels/{name}.rels"):
        target = posixpath.join("/", folder, unquote(relationship.get("Target", "")))
        parts[relationship.get("Id")] = posixpath.normpath(target).lstrip("/")
    return parts


def _text_of_chunk(package: Package, part: str, is_embedded: bool) -> str:
    """An `altChunk` is a whole file inside the document, which Word converts when it opens it."""
    data = package.read(part)
    name = f"{package.name}/{part}"
    suffix = posixpath.splitext(part)[1].lower()
    if data.startswith(ZIP_MAGIC) and not is_embedded:
        return _text(package.inner(part), is_embedded=True)
    if suffix in (".mht", ".mhtml"):
        return extract_page(name, _page_of_mail(data)).text
    if suffix in (".html", ".htm", ".xhtml") or data.lstrip()[:5].lower() in (b"<html", b"<!doc"):
        return extract_page(name, as_utf8(data)).text
    if suffix == ".txt":
        return as_utf8(data).decode().replace("\n", PARAGRAPH)
    raise package.fault(f"it embeds {part}, which only Word can convert")


def _page_of_mail(data: bytes) -> bytes:
    """The page of an MHTML file, which is laid out like an email."""
    for message in email.message_from_bytes(data, policy=email.policy.compat32).walk():
        body = message.get_payload(decode=True)
        if message.get_content_type() == "text/html" and isinstance(body, bytes):
            return as_utf8(body, message.get_content_charset() or "")
    return b""
