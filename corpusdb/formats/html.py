"""Web pages: the text of the body, with the title, author and date as metadata."""

import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import Document, Extracted, whole
from corpusdb.inputs.streams import Input

_DROPPED = "script style noscript template svg math iframe object select rt rp title".split()
_BLOCKS = """address article aside blockquote button caption center dd details div dl dt fieldset figcaption figure
footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol option p pre section summary table td th tr ul""".split()
_FACTS = {
    "author": ("author", "dc.creator", "article:author", "citation_author"),
    "date": ("date", "dc.date", "article:published_time", "dcterms.created", "citation_date"),
}
# The parser would drop what follows these end tags, and take an empty title or script for one that never ends.
_ENDINGS = re.compile(rb"</(?:body|BODY|html|HTML)\s*>|<(?:title|script|style|iframe|textarea)\b[^<>]*/>")


class Html(Extracted):
    name = "html"
    suffixes = (".html", ".htm", ".xhtml")

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"(?i)\s*(<\?xml[^>]*>\s*)?(<!--[^>]*-->\s*)?<(!doctype\s+html|html[\s>])", head))

    def documents(self, file: Input) -> Iterator[Document]:
        yield page(file.name, whole(file, file.pieces()))


def page(name: str, data: bytes) -> Document:
    from lxml import etree

    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True, huge_tree=True)
    root = etree.fromstring(_ENDINGS.sub(b"", data), parser) if data.strip() else None
    for fault in parser.error_log.filter_from_fatals():
        raise InputError(name, fault.line, f"HTML that cannot be read to its end ({fault.message.strip()}). Mend it.")
    if root is None:
        return Document("", {})
    given = {(m.get("name") or m.get("property") or "").lower(): m.get("content") for m in root.iter("meta")}
    facts = {fact: next(filter(None, map(given.get, names)), None) for fact, names in _FACTS.items()}
    title = markup.first_text(root, "head/title", "body/title")
    for head in root.findall("head"):  # one that is not closed swallows the text that follows
        head.tag = "div"
    return Document(markup.text_of(root, _DROPPED, _BLOCKS, ["br"]), {"title": title} | facts)
