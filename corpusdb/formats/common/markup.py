"""Trees of HTML and XML, and their text. Nothing is fetched: no DTD, and no entity from outside the file."""

import html.entities
import re
from collections.abc import Collection
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.common.extracted import LINE, PARAGRAPH

Element = Any  # of lxml
_XML_ENTITIES = (b"amp", b"lt", b"gt", b"quot", b"apos")


def parse_xml(name: str, data: bytes, encoding: str | None = "utf-8") -> Element:
    """With libxml2's limits: 256 levels, 10 MB in one text node, and entities that expand at most fivefold."""
    from lxml import etree

    own = {*_XML_ENTITIES, *re.findall(rb"<!ENTITY\s+(\w+)", data)}

    def spelled(found: re.Match[bytes]) -> bytes:
        """The entities of HTML, which older files take from a DTD."""
        characters = None if found[1] in own else html.entities.html5.get(f"{found[1].decode()};")
        return "".join(f"&#{ord(c)};" for c in characters).encode() if characters else found[0]

    parser = etree.XMLParser(
        encoding=encoding, resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(re.sub(rb"&(\w{2,31});", spelled, data.lstrip()), parser)
    except etree.XMLSyntaxError as error:
        line = error.lineno and error.lineno + data[: len(data) - len(data.lstrip())].count(b"\n")
        reason = f"not XML that can be read ({error.msg}). Mend it, or pass --format html to read it leniently."
        raise InputError(name, line, reason) from None


def text_of(root: Element, dropped: Collection[str], blocks: Collection[str], breaks: Collection[str]) -> str:
    """The tree is spoilt. Names are as `iter` takes them."""
    from lxml import etree

    etree.strip_elements(root, *dropped, with_tail=False)
    marks = dict.fromkeys(root.iter(*breaks), LINE) | dict.fromkeys(root.iter(*blocks) if blocks else [], PARAGRAPH)
    pieces = []
    for event, element in etree.iterwalk(root, ("start", "end")):
        mark = marks.get(element, "")
        if event == "start":
            pieces += [mark * (mark == PARAGRAPH), element.text or ""]
        elif element is not root:
            pieces += [mark, element.tail or ""]
    return "".join(pieces)


def first_text(root: Element, *paths: str) -> str | None:
    """Of the first element on one of these paths that has any."""
    found = (element for path in paths for element in root.iterfind(path))
    return next(filter(None, (" ".join("".join(e.itertext()).split()) or e.get("when") for e in found)), None)
