"""Small files in many formats, and a way to read one with no warehouse."""

import io

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from corpusdb.formats.common.base import ReadContext
from tests.formats.reading import format_and_blocks, tokeniser_for
from tests.inputs.samples import zipped

WRITERS = ["conllu", "vertical", "slash", "underscore", "jsonl", "parquet", "apertium"]
AWKWARD = (
    "NULL NaN _ # 1/2 \" <s> & &amp; a_b [ ] ===== -NONE- ^a$ \\ =SUM(A1) <script> '); drop table x; --\n\n"
    "One\ttwo\u00a0three.\r\n"
)
ACCENTED = "Zoë’s café is très bien, and the crème brûlée is naïve."
ACCENTED_FORMS = ["Zoë", "’s", "café", "is", "très", "bien", ",", "and", "the", "crème", "brûlée", "is", "naïve", "."]
MARKUP_TEXT = "Dogs\n\nThe dog ran home & sat"  # what PAGE, TEI, XML and DOCX hold
W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
PAGE = (
    '<!DOCTYPE html><head><title>T</title><meta name="author" content="A"><meta name="date" content="2001"><style>p{}'
    "</style></head><body><h1>Dogs</h1><script>x<y</script><p>The dog\n <i>ran</i> home<!-- no --> &amp; sat</body>"
)
TEI = (
    '<?xml version="1.0"?><TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>T</title>'
    '<author>A</author></titleStmt><sourceDesc><bibl><date when="2001"/></bibl></sourceDesc></fileDesc></teiHeader>'
    '<text><body><head>Dogs</head><p>The <choice><sic>dgo</sic><corr>dog</corr></choice> <hi rend="i">ran</hi> ho-\n'
    '<lb break="no"/>me<fw>12</fw> &amp; sat</p></body></text></TEI>'
)
XML = (
    '<!DOCTYPE a SYSTEM "missing.dtd"><a><title>T</title><author>A</author><date>2001</date><lead>Dogs</lead>'
    "<story>The dog <b>ran</b> home &amp; sat</story></a>"
)
DOCX = zipped(
    (
        "word/document.xml",
        f"<w:document {W}><w:body><w:p><w:r><w:t>Dogs</w:t></w:r></w:p><w:p><w:r><w:t>The d</w:t><w:t>og</w:t><w:tab/>"
        "</w:r><w:del><w:t>walked</w:t></w:del><w:r><w:t>ran home &amp; sat</w:t></w:r></w:p></w:body></w:document>",
    ),
    ("docProps/core.xml", "<core><title>T</title><creator>A</creator><created>2001</created></core>"),
)
SRT = (
    "1\r\n00:00:01,000 --> 00:00:02,000\r\n<i>The dog</i>\r\nran\r\n\r\n2\r\n00:00:03,000 --> 00:00:04,000\r\nhome.\r\n"
)
VTT = "WEBVTT\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Ann>The dog\nran\n\nNOTE no\nmore\n\n"
VTT += "b\n00:03.000 --> 00:04.000\nhome.\n"
_TENFOLD = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
ENTITY_BOMB = f'<!DOCTYPE a [<!ENTITY e0 "ha">{_TENFOLD}]><a>&e9;</a>'


def tei(body, header=""):
    return f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader><text>{body}</text></TEI>'


def wet(*texts):
    records = [("warcinfo", "software: x"), *(("conversion", text) for text in texts)]
    return "".join(
        f"WARC/1.0\r\nWARC-Type: {kind}\r\nWARC-Target-URI: http://example.org/{n}\r\nWARC-Record-ID: <{n}>\r\n"
        f"Content-Length: {len(text.encode())}\r\n\r\n{text}\r\n\r\n"
        for n, (kind, text) in enumerate(records)
    ).encode()


def parquet(columns, **options):
    data = io.BytesIO()
    pq.write_table(pa.table(columns), data, **options)
    return data.getvalue()


def read_tokens(path, size=1 << 20, **options):
    """A file's token rows, each block read by itself."""
    context = ReadContext(tokeniser_for("en"), options)
    format, blocks = format_and_blocks(path, context, size)
    parts = [pl.DataFrame(format.read([block], context).tokens.to_pydict()) for block in blocks]
    return pl.concat(parts, how="diagonal_relaxed")
