"""Making files of the formats that hold documents, from plain paragraphs, for the tests and for `readers.py`."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping, Sequence
from xml.sax.saxutils import escape

_ODF = "urn:oasis:names:tc:opendocument:xmlns"
_ODT_NAMESPACES = (
    f'xmlns:office="{_ODF}:office:1.0" xmlns:text="{_ODF}:text:1.0" xmlns:draw="{_ODF}:drawing:1.0" '
    f'xmlns:table="{_ODF}:table:1.0" xmlns:svg="{_ODF}:svg-compatible:1.0"'
)
PlacedLine = tuple[float, str]  # its height above the foot of the page, in points, and its text


def package(parts: Mapping[str, str | bytes]) -> bytes:
    """A zip archive. A part named `mimetype` is not compressed."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content, zipfile.ZIP_STORED if name == "mimetype" else zipfile.ZIP_DEFLATED)
    return data.getvalue()


def page(paragraphs: Iterable[str]) -> str:
    """A web page with a menu and a footer."""
    body = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    return f'<html><body><nav><a href="/">Home</a></nav>{body}<footer>Imprint</footer></body></html>'


def epub(chapters: Sequence[str | bytes], metadata: str = "", **more_parts: str) -> bytes:
    """A book. Its parts are stored in the reverse of their reading order."""
    numbers = range(len(chapters))
    items = "".join(f'<item id="c{n}" href="text/c%20{n}.xhtml" media-type="application/xhtml+xml"/>' for n in numbers)
    spine = "".join(f'<itemref idref="c{n}"/>' for n in numbers)
    listing = (
        '<package xmlns="http://www.idpf.org/2007/opf" xmlns:opf="http://www.idpf.org/2007/opf" '
        f'xmlns:dc="http://purl.org/dc/elements/1.1/"><metadata>{metadata}</metadata>'
        f"<manifest>{items}</manifest><spine>{spine}</spine></package>"
    )
    parts: dict[str, str | bytes] = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="book/list.opf"/></rootfiles></container>',
        "book/list.opf": listing,
    }
    parts |= {f"book/text/c {n}.xhtml": chapters[n] for n in reversed(numbers)}
    return package(parts | more_parts)


def odt(body: str, **more_parts: str) -> bytes:
    """An OpenDocument text, given the markup of its body."""
    text = f"<office:body><office:text>{body}</office:text></office:body>"
    content = f"<office:document-content {_ODT_NAMESPACES}>{text}</office:document-content>"
    return package({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": content} | more_parts)


def drawing(lines: Iterable[PlacedLine]) -> bytes:
    """The operators that draw some lines on a page of a PDF, compressed."""
    literal = str.maketrans({"\\": r"\\", "(": r"\(", ")": r"\)"})
    operators = (f"BT /F 10 Tf 72 {height} Td ({text.translate(literal)}) Tj ET\n" for height, text in lines)
    return zlib.compress("".join(operators).encode("cp1252", errors="replace"))


def pdf(drawings: Sequence[bytes], info: str = "") -> bytes:
    """A PDF with a page of 612 by 792 points for each compressed drawing."""
    first_page = 5
    kids = " ".join(f"{first_page + 2 * n} 0 R" for n in range(len(drawings)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Kids[{kids}]/Count {len(drawings)}/MediaBox[0 0 612 792]>>".encode(),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
        f"<<{info}>>".encode(),
    ]
    for stream in drawings:
        stream_number = len(objects) + 2
        objects.append(b"<</Type/Page/Parent 2 0 R/Resources<</Font<</F 3 0 R>>>>/Contents %d 0 R>>" % stream_number)
        objects.append(b"<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream" % (len(stream), stream))
    data = bytearray(b"%PDF-1.4\n")
    table = bytearray(b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1))
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    trailer = b"trailer\n<</Size %d/Root 1 0 R/Info 4 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (len(objects) + 1, len(data))
    return bytes(data + table + trailer)


def response(body: str | bytes, headers: str = "Content-Type: text/html", status: str = "200 OK") -> bytes:
    """What a web server sends."""
    content = body.encode() if isinstance(body, str) else body
    return f"HTTP/1.1 {status}\r\n{headers}\r\n\r\n".encode() + content


def warc(responses: Iterable[bytes]) -> bytes:
    """A crawl, whose URLs and ids count from 1."""
    return b"".join(
        b"WARC/1.0\r\nWARC-Type: response\r\nWARC-Target-URI: http://example.org/%d\r\nWARC-Record-ID: <%d>\r\n"
        b"WARC-Date: 2021-05-03T10:00:00Z\r\nContent-Length: %d\r\n\r\n%s\r\n\r\n" % (number, number, len(data), data)
        for number, data in enumerate(responses, 1)
    )


def wiki_page(title: str, *revisions: str, namespace: int = 0) -> str:
    texts = "".join(f"<revision><text>{escape(text)}</text></revision>" for text in revisions)
    return f"<page><title>{escape(title)}</title><ns>{namespace}</ns>{texts}</page>\n"


def wiki_dump(pages: Iterable[str]) -> bytes:
    """A dump of a wiki that has its own names for files and categories."""
    namespaces = '<namespace key="6">Datei</namespace><namespace key="14">Kategorie</namespace>'
    site = f"<siteinfo><namespaces>{namespaces}</namespaces></siteinfo>"
    return f'<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/">{site}{"".join(pages)}</mediawiki>'.encode()
