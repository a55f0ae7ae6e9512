"""PDF files: the text layer, without running heads and page numbers.

dump.py    PDFium, in a process of its own
pages.py   starting that, and the records that it gives
layout.py  from lines to paragraphs
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Caveat, Metadata, require_extra
from corpusdb.formats.common.long_document import LongDocument
from corpusdb.formats.common.marks import LINE, PARAGRAPH, join_broken_words
from corpusdb.formats.pdf import layout
from corpusdb.formats.pdf.pages import Page, open_pdf
from corpusdb.inputs.streams import Input

PART_CHARS = 200_000  # of text in which a broken word's other spellings are looked for
MAX_UNREADABLE_SHARE = 0.25  # of the characters
_UNREADABLE = re.compile(r"[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")  # what a font with no map to Unicode gives
_DATE = re.compile(r"(?:D:)?(\d{4})(\d\d)?(\d\d)?")
_REMEDY = "Run it through OCR first."


class Pdf(LongDocument):
    name = "pdf"
    suffixes = (".pdf",)
    bytes_per_token = 50

    def parts(self, file: Input, context: ReadContext) -> Iterator[Metadata | str | Caveat]:
        require_extra(file, module="pypdfium2", extra="pdf", purpose="reading a PDF")
        with open_pdf(file) as pdf:
            yield _metadata(pdf.metadata)
            counts: Counter[str] = Counter()
            for part in _parts_of(_counted(pdf.pages, counts)):
                yield join_broken_words(part, context.tokeniser.rules_for(part).conjunctions)
        if not counts["characters"]:
            raise InputError(file.name, None, f"a PDF with no text layer, such as a scan. {_REMEDY}")
        if counts["unreadable"] > MAX_UNREADABLE_SHARE * counts["characters"]:
            raise InputError(file.name, None, f"a PDF whose fonts do not say which letters they show. {_REMEDY}")
        if counts["scans"]:
            yield Caveat(f"pages that are pictures with no text layer are left out: {counts['scans']:,}")


def _metadata(given: dict[str, str]) -> Metadata:
    date = _DATE.match(given["CreationDate"])
    return {
        "title": given["Title"].strip(),
        "author": given["Author"].strip(),
        "date": "-".join(filter(None, date.groups())) if date else None,
    }


def _counted(pages: Iterable[Page], counts: Counter[str]) -> Iterator[Page]:
    """The same pages. Their scans, characters and unreadable characters are added to `counts` on the way."""
    for page in pages:
        text = "".join(line.text for line in page.lines)
        counts.update(scans=page.is_scan, characters=len(text), unreadable=len(_UNREADABLE.findall(text)))
        yield page


def _parts_of(pages: Iterable[Page]) -> Iterator[str]:
    """The text in long stretches. Each ends a paragraph; or, if no paragraph ends for very long, a line."""
    held = ""
    last_line = None
    for lines in filter(None, layout.without_furniture(pages)):
        held += layout.marked_text(lines, before=last_line)
        last_line = lines[-1]
        if len(held) > PART_CHARS:
            ends = [held.rfind(end, 1) for end in (PARAGRAPH, f".{LINE}", LINE)]
            end = next((end + 1 for end in ends if end > 0), len(held))
            yield held[:end]
            held = held[end:]
    yield held
