import pytest

from benchmarks.documents import package
from corpusdb import CorpusdbError
from tests.formats.samples import W

R = 'xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"'
MHTML = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html; charset=utf-8\n'
    "Content-Transfer-Encoding: quoted-printable\n\n<p>Caf=C3=A9</p>\n--b--\n"
)


def docx(body, chunk=None):
    parts = {"word/document.xml": f"<w:document {W} {R}><w:body>{body}</w:body></w:document>"}
    if chunk:
        name, content = chunk
        parts["word/_rels/document.xml.rels"] = f'<Relationships><Relationship Id="c" Target="{name}"/></Relationships>'
        parts[name.lstrip("/") if name.startswith("/") else f"word/{name}"] = content
    return package(parts)


def paragraph(text, settings=""):
    return f"<w:p><w:pPr>{settings}</w:pPr><w:r><w:t>{text}</w:t></w:r></w:p>"


def test_a_deleted_paragraph_mark_joins_two_paragraphs(read):
    body = paragraph("We walk ", "<w:rPr><w:del/></w:rPr>") + paragraph("home") + paragraph("Rest")
    assert read("a.docx", docx(body)).sentences == "We walk home ‖ Rest"


def test_hidden_text_is_left_out(read):
    hidden = "<w:r><w:rPr><w:vanish/></w:rPr><w:t>no</w:t></w:r>"
    shown = "<w:r><w:rPr><w:vanish w:val='0'/></w:rPr><w:t>yes</w:t></w:r>"
    assert read("a.docx", docx(f"<w:p>{hidden}{shown}</w:p>")).sentences == "yes"


def test_text_boxes_follow_their_paragraph_in_order(read):
    boxes = "".join(f"<w:r><w:txbxContent>{paragraph(text)}</w:txbxContent></w:r>" for text in ("One", "Two"))
    body = f"<w:p><w:r><w:t>We </w:t></w:r>{boxes}<w:r><w:t>walk</w:t></w:r></w:p>{paragraph('Rest')}"
    assert read("a.docx", docx(body)).sentences == "We walk ‖ One ‖ Two ‖ Rest"


@pytest.mark.parametrize(
    "chunk",
    [
        ("c.html", "<p>Café"),
        ("/word/c.mht", MHTML),
        ("c.txt", "Café".encode("utf-16")),
        ("c.docx", docx(paragraph("Café"))),
    ],
    ids=lambda chunk: chunk[0],
)
def test_an_embedded_file_is_read_in_its_place(read, chunk):
    body = f'{paragraph("One")}<w:altChunk r:id="c"/>{paragraph("Two")}'
    assert read("a.docx", docx(body, chunk)).sentences == "One ‖ Café ‖ Two"


def test_an_embedded_file_that_cannot_be_read_is_not_lost_in_silence(read):
    with pytest.raises(CorpusdbError, match=r"embeds word/c\.rtf"):
        read("a.docx", docx('<w:altChunk r:id="c"/>', ("c.rtf", r"{\rtf1 Hello}")))
