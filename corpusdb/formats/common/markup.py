"""Trees of HTML and XML, and their text. Nothing is fetched: no DTD, and no entity from outside the file."""

import html.entities
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.common.marks import GAP, LINE, PARAGRAPH

Element = Any  # of lxml, which is imported only when it is needed
MAX_DEPTH = 256  # these two are libxml2's own limits, unless it is told to expect a huge tree
_MAX_NODE_BYTES = 10_000_000
_PARSER_OPTIONS = {"resolve_entities": "internal", "no_network": True, "remove_comments": True, "remove_pis": True}
_XML_ENTITIES = (b"amp", b"lt", b"gt", b"quot", b"apos")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # a page may hold these, but lxml takes none back


def parse_xml(name: str, data: bytes, encoding: str | None = "utf-8", remedy: str = "Mend it.") -> Element:
    """The root of an XML file. With no `encoding`, the file's own declaration counts.

    Entities may expand at most fivefold, which is libxml2's bound.
    """
    from lxml import etree

    is_huge = len(data) >= _MAX_NODE_BYTES
    parser = etree.XMLParser(encoding=encoding, huge_tree=is_huge, **_PARSER_OPTIONS)
    body = data.lstrip()  # nothing may come before a declaration
    try:
        root = etree.fromstring(_without_html_entities(body), parser)
    except etree.XMLSyntaxError as error:
        stripped_lines = data.count(b"\n", 0, len(data) - len(body))
        line = error.lineno + stripped_lines if error.lineno else error.lineno
        raise InputError(name, line, f"not XML that can be read ({cause_of(error.msg)}). {remedy}") from None
    if is_huge and (too_deep := root.xpath("/*" * (MAX_DEPTH + 1))):
        reason = f"not XML that can be read (it is over {MAX_DEPTH} levels deep). {remedy}"
        raise InputError(name, too_deep[0].sourceline, reason)
    return root


def stream_xml(
    name: str, pieces: Iterable[bytes], tags: Collection[str], encoding: str | None = "utf-8"
) -> Iterator[Element]:
    """The elements with these `tags`, each as soon as it ends, from an XML file of any size.

    The caller gives each to `release` when it has done with it. It is an error if none ends in 10 MB.
    """
    from lxml import etree

    parser = etree.XMLPullParser(["end"], tag=tags, encoding=encoding, huge_tree=True, **_PARSER_OPTIONS)
    held_bytes = 0
    try:
        for piece in pieces:
            held_bytes += len(piece)
            if held_bytes > _MAX_NODE_BYTES:
                reason = f"a paragraph or an article holds over {_MAX_NODE_BYTES // 10**6} MB, the most. Split it."
                raise InputError(name, None, reason)
            parser.feed(piece)
            for _, element in parser.read_events():
                held_bytes = 0
                yield element
        parser.close()
    except etree.XMLSyntaxError as error:
        reason = f"cut off, or not XML that can be read ({cause_of(error.msg)}). Fetch or save it again."
        raise InputError(name, error.lineno, reason) from None
    for _, element in parser.read_events():
        yield element


def cause_of(message: str) -> str:
    """What libxml2 says of a fault, without its advice to programmers."""
    return re.sub(r", (?:use|see|try) (?:XML_PARSE_HUGE|xmlCtxt)[^,]*", "", message).strip()


def release(element: Element) -> None:
    """Free an element of a file that is being streamed, and all that ended before it."""
    element.clear(keep_tail=True)
    for node in [element, *element.iterancestors()]:
        while node.getprevious() is not None:
            del node.getparent()[0]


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


def text_of(root: Element, *, paragraphs: Collection[str], breaks: Collection[str] = ()) -> str:
    """A tree's text, with its breaks marked.

    The arguments name elements, as lxml's `iter` takes them: those that stand apart, and those that end a line.
    """
    from lxml import etree

    marks = dict.fromkeys(root.iter(*paragraphs), PARAGRAPH)
    if breaks:
        marks |= dict.fromkeys(root.iter(*breaks), LINE)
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


def plain_text(element: Element) -> str:
    """All the text inside an element, on one line."""
    return " ".join("".join(element.itertext()).split())


def first_text(root: Element, *paths: str) -> str | None:
    """The text of the first element on one of these paths that has any."""
    texts = (plain_text(element) for path in paths for element in root.iterfind(path))
    return next(filter(None, texts), None)


def drop(root: Element, names: Collection[str]) -> None:
    """Take the elements of these names out of a tree, with all that is inside them."""
    from lxml import etree

    etree.strip_elements(root, *names, with_tail=False)


def replace_with(element: Element, mark: str) -> None:
    """Make an element an inline one that holds just a mark."""
    element.clear(keep_tail=True)
    element.tag = "span"
    element.text = mark


def move_to_end(root: Element, elements: list[Element]) -> None:
    """Make what is in each element a paragraph at the end of the tree, so that it breaks no sentence."""
    for element in elements:
        paragraph = root.makeelement("p")
        paragraph.text = element.text
        paragraph.extend(list(element))
        root.append(paragraph)
        replace_with(element, GAP)


def mark_start(element: Element, mark: str) -> None:
    element.text = mark + writable(element.text)


def mark_after(element: Element, mark: str) -> None:
    element.tail = mark + writable(element.tail)


def writable(text: str | None) -> str:
    """Text as it may be put into a tree: with spaces for control characters."""
    return _NOT_XML.sub(" ", text or "")


def holds_only_elements(element: Element) -> bool:
    """Whether it has no text of its own among its children."""
    return not (element.text or "").strip() and not any((child.tail or "").strip() for child in element)


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    _, _, name = element.tag.rpartition("}")
    return name


def attribute(element: Element, name: str) -> str | None:
    """The value of the attribute with this name, whatever its namespace."""
    values = (value for key, value in element.items() if key == name or key.endswith(f"}}{name}"))
    return next(values, None)


def in_any_namespace(names: str) -> list[str]:
    """Names of elements, given between spaces, as lxml's `iter` and `find` take them."""
    return [f"{{*}}{name}" for name in names.split()]
