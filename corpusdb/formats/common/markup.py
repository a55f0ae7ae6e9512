"""Trees of HTML and XML, and their text. Nothing is fetched: no DTD, and no entity from outside the file."""

import html.entities
import re
from collections.abc import Collection, Iterable
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.common.extracted import LINE, PARAGRAPH

Element = Any  # of lxml, which is imported only when it is needed
_XML_ENTITIES = (b"amp", b"lt", b"gt", b"quot", b"apos")


def parse_xml(name: str, data: bytes, encoding: str | None = "utf-8") -> Element:
    """The root of an XML file. With no `encoding`, the file's own declaration counts.

    libxml2's limits apply: 256 levels, 10 MB in one text node, and entities that expand at most fivefold.
    """
    from lxml import etree

    parser = etree.XMLParser(
        encoding=encoding, resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True
    )
    body = data.lstrip()  # nothing may come before a declaration
    try:
        return etree.fromstring(_without_html_entities(body), parser)
    except etree.XMLSyntaxError as error:
        stripped_lines = data.count(b"\n", 0, len(data) - len(body))
        line = error.lineno + stripped_lines if error.lineno else error.lineno
        reason = f"not XML that can be read ({error.msg}). Mend it, or pass --format html to read it leniently."
        raise InputError(name, line, reason) from None


def _without_html_entities(data: bytes) -> bytes:
    """Write entities such as &eacute; as numbers. Older files take them from a DTD, which is not fetched."""
    defined = {*_XML_ENTITIES, *re.findall(rb"<!ENTITY\s+(\w+)", data)}

    def as_numbers(entity: re.Match[bytes]) -> bytes:
        name = entity["name"]
        characters = html.entities.html5.get(f"{name.decode()};")
        if name in defined or not characters:
            return entity.group()
        return "".join(f"&#{ord(character)};" for character in characters).encode()

    return re.sub(rb"&(?P<name>\w{2,31});", as_numbers, data)


def text_of(root: Element, *, dropped: Collection[str], paragraphs: Collection[str], breaks: Collection[str]) -> str:
    """A tree's text, with its breaks marked.

    The arguments name elements, as lxml's `iter` takes them: those to leave out, which are removed from the tree;
    those that stand apart as paragraphs; and those that end a line.
    """
    from lxml import etree

    etree.strip_elements(root, *dropped, with_tail=False)
    marks = dict.fromkeys(root.iter(*breaks), LINE)
    if paragraphs:
        marks |= dict.fromkeys(root.iter(*paragraphs), PARAGRAPH)
    pieces = []
    for event, element in etree.iterwalk(root, ("start", "end")):
        mark = marks.get(element, "")
        if event == "start":
            if mark == PARAGRAPH:
                pieces.append(mark)
            pieces.append(element.text or "")
        elif element is not root:
            pieces.append(mark)
            pieces.append(element.tail or "")
    return "".join(pieces)


def first_text(root: Element, *paths: str) -> str | None:
    """The text of the first element on one of these paths that has any. TEI's `when`, on a date, counts as text."""
    for path in paths:
        for element in root.iterfind(path):
            words = "".join(element.itertext()).split()
            if text := " ".join(words) or element.get("when"):
                return text
    return None


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    _, _, name = element.tag.rpartition("}")
    return name


def in_any_namespace(names: Iterable[str]) -> list[str]:
    """Names of elements, as lxml's `iter` and `find` take them."""
    return [f"{{*}}{name}" for name in names]
