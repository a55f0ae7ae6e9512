"""From the bytes of one page to its text and metadata. Crawls, e-books and Word files hold pages too."""

import codecs
import re

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Document, Metadata, require_extra
from corpusdb.formats.common.marks import GAP, LINE, PARAGRAPH
from corpusdb.formats.html.hidden import drop_hidden
from corpusdb.inputs.streams import HEAD_BYTES, Input
from corpusdb.text import encodings, web_encodings

_PARAGRAPHS = """
    address article aside blockquote button caption center dd details dialog dir div dl dt fieldset figcaption figure
    footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol option p pre section summary table td
    textarea th tr ul
""".split()
_PREFORMATTED = ("pre", "textarea", "xmp", "listing")
_BOXES = ("img", "input", "label")  # a browser keeps these apart from the words beside them
_STYLED_AS_BLOCK = re.compile(r"(?i)display\s*:\s*(block|flex|grid|list-item|table)")
# For each metadata column, the names of the <meta> elements that may give it, the best first.
_META_NAMES = {
    "author": ("author", "dc.creator", "article:author", "citation_author"),
    "date": ("date", "dc.date", "article:published_time", "dcterms.created", "citation_date"),
}
# The parser would drop what follows these end tags, and take an empty title or script for one that never ends.
_MISLEADING_TAGS = re.compile(rb"</(?:body|BODY|html|HTML)\s*>|<(?:title|script|style|iframe|textarea)\b[^<>]*/>")


def wants_main_text(file: Input, context: ReadContext, *, by_default: bool) -> bool:
    """Whether a file's pages are to lose their menus and footers. If so, the library for that must be there."""
    wanted = context.options.get("main_text", str(by_default)) == str(True)
    if wanted:
        require_extra(file, module="resiliparse", extra="main-text", purpose="dropping menus (--main-text)")
    return wanted


def extract_page(name: str, data: bytes, *, main_text: bool = False) -> Document:
    """The text and metadata of a page in UTF-8. `name` is for messages."""
    root = _parse(name, data)
    if root is None:
        return Document("", {})
    metadata = _metadata(root)
    drop_hidden(root)
    _mark_layout(root)
    if main_text:
        return Document(_main_text(root), metadata)
    return Document(markup.text_of(root, paragraphs=_PARAGRAPHS), metadata)


def as_utf8(data: bytes, label: str = "") -> bytes:
    """A page that is no file of its own, and so has not been sniffed. `label` is the encoding that came with it.

    Labels are often wrong, so they count only where the bytes are not UTF-8. As in a browser, a byte that is not valid
    in the encoding becomes U+FFFD.
    """
    encoding = encodings.from_mark(data[:HEAD_BYTES])
    if not encoding:
        try:
            data.decode()
            return data
        except UnicodeDecodeError:
            encoding = _encoding_of_legacy_page(data, label)
    return data.decode(encoding, errors="replace").encode(errors="replace").removeprefix(codecs.BOM_UTF8)


def _encoding_of_legacy_page(data: bytes, label: str) -> str:
    if encodings.is_damaged_utf8(data):
        return "utf-8"
    if stated := web_encodings.from_label(label) or web_encodings.from_markup(data):
        return stated
    non_ascii_lines = b"\n".join(line for line in data.splitlines() if not line.isascii())
    return next(iter(encodings.guesses(non_ascii_lines[:HEAD_BYTES])), "cp1252")


def _parse(name: str, data: bytes) -> markup.Element | None:
    """None for a page that holds nothing."""
    from lxml import etree

    if not data.strip():
        return None
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True, no_network=True, huge_tree=True)
    root = etree.fromstring(_MISLEADING_TAGS.sub(b"", data), parser)
    if fatal_errors := parser.error_log.filter_from_fatals():
        first = fatal_errors[0]
        reason = f"HTML that cannot be read to its end ({markup.cause_of(first.message)}). Mend it."
        raise InputError(name, first.line, reason)
    return root


def _metadata(root: markup.Element) -> Metadata:
    contents = {}
    for meta in root.iter("meta"):
        name = meta.get("name") or meta.get("property") or ""
        contents[name.lower()] = meta.get("content")
    metadata = {"title": markup.first_text(root, "head/title", "body/title")}
    for column, names in _META_NAMES.items():
        metadata[column] = next((contents[name] for name in names if contents.get(name)), None)
    return metadata


def _mark_layout(root: markup.Element) -> None:
    """Mark the line ends that a browser keeps, and the places where it sets apart what touches in the source."""
    for head in root.findall("head"):  # one that is not closed swallows the text that follows
        head.tag = "div"
    for line_break in root.iter("br"):
        line_break.tag = "span"
        markup.mark_after(line_break, LINE)
    for block in root.iter(*_PREFORMATTED):
        if next(block.iterancestors(*_PREFORMATTED), None) is None:
            _keep_line_ends(block)
    for element in root.iterfind(".//*[@style]"):
        if _STYLED_AS_BLOCK.search(element.get("style")):
            markup.mark_start(element, PARAGRAPH)
            markup.mark_after(element, PARAGRAPH)
    for element in root.iter("sup", *_BOXES):
        if element.tag != "sup" or _is_note_mark(element):
            markup.mark_start(element, GAP)
            markup.mark_after(element, GAP)
    for link in root.iter("a"):
        if _is_note_mark(link):
            markup.mark_start(link, GAP)
        if not link.tail and _is_link(link.getnext()):
            markup.mark_after(link, GAP)


def _keep_line_ends(block: markup.Element) -> None:
    for element in block.iter():
        element.text = markup.writable(element.text).replace("\n", LINE)
        if element is not block:
            element.tail = markup.writable(element.tail).replace("\n", LINE)


def _is_note_mark(element: markup.Element) -> bool:
    """The mark of a footnote is no part of the word before it, though the raised letters of 1st and Mme are."""
    if element.tag == "sup" and _is_link(element.find("a")):
        return True
    inner = element[0] if len(element) and not element.text else element
    return (inner.text or "")[:1].isdigit()


def _is_link(element: markup.Element | None) -> bool:
    return element is not None and element.tag == "a" and element.get("href") is not None


def _main_text(root: markup.Element) -> str:
    """Without menus, footers and the like, which Resiliparse knows by their tags, classes and share of links."""
    from lxml import etree
    from resiliparse.extract.html2text import extract_plain_text

    page = etree.tostring(root, method="html", encoding="unicode")
    text = extract_plain_text(page, main_content=True, list_bullets=False, alt_texts=False)
    return re.sub(r"[\n\t]+", PARAGRAPH, text)  # which it writes between blocks and between cells
