"""Web pages: the text of the body, with the title, author and date as metadata."""

import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import Document, Extracted, read_whole
from corpusdb.inputs.streams import Input

_DROPPED = "script style noscript template svg math iframe object select rt rp title".split()
_PARAGRAPHS = """
    address article aside blockquote button caption center dd details div dl dt fieldset figcaption figure footer form
    h1 h2 h3 h4 h5 h6 header hr legend li main nav ol option p pre section summary table td th tr ul
""".split()
# For each metadata column, the names of the <meta> elements that may give it, the best first.
_META_NAMES = {
    "author": ("author", "dc.creator", "article:author", "citation_author"),
    "date": ("date", "dc.date", "article:published_time", "dcterms.created", "citation_date"),
}
# The parser would drop what follows these end tags, and take an empty title or script for one that never ends.
_MISLEADING_TAGS = re.compile(rb"</(?:body|BODY|html|HTML)\s*>|<(?:title|script|style|iframe|textarea)\b[^<>]*/>")


class Html(Extracted):
    name = "html"
    suffixes = (".html", ".htm", ".xhtml")

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"(?i)\s*(<\?xml[^>]*>\s*)?(<!--[^>]*-->\s*)?<(!doctype\s+html|html[\s>])", head))

    def documents(self, file: Input) -> Iterator[Document]:
        yield extract_page(file.name, read_whole(file, file.pieces()))


def extract_page(name: str, data: bytes) -> Document:
    """The text and metadata of a page in UTF-8. `name` is for messages."""
    root = _parse(name, data)
    if root is None:
        return Document("", {})
    metadata = _metadata(root)
    for head in root.findall("head"):  # one that is not closed swallows the text that follows
        head.tag = "div"
    text = markup.text_of(root, dropped=_DROPPED, paragraphs=_PARAGRAPHS, breaks=["br"])
    return Document(text, metadata)


def _parse(name: str, data: bytes) -> markup.Element | None:
    """None for a page that holds nothing."""
    from lxml import etree

    if not data.strip():
        return None
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True, huge_tree=True)
    root = etree.fromstring(_MISLEADING_TAGS.sub(b"", data), parser)
    if fatal_errors := parser.error_log.filter_from_fatals():
        first = fatal_errors[0]
        raise InputError(name, first.line, f"HTML that cannot be read to its end ({first.message.strip()}). Mend it.")
    return root


def _metadata(root: markup.Element) -> dict[str, str | None]:
    contents = {}
    for meta in root.iter("meta"):
        name = meta.get("name") or meta.get("property") or ""
        contents[name.lower()] = meta.get("content")
    metadata = {"title": markup.first_text(root, "head/title", "body/title")}
    for column, names in _META_NAMES.items():
        metadata[column] = next((contents[name] for name in names if contents.get(name)), None)
    return metadata
