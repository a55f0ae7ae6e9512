"""Web pages: the text that a browser shows, with the title, author and date as metadata."""

import re
from collections.abc import Iterator

from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Document, Extracted, read_whole
from corpusdb.formats.html.page import extract_page, wants_main_text
from corpusdb.inputs.streams import Input


class Html(Extracted):
    name = "html"
    suffixes = (".html", ".htm", ".xhtml")
    clue = r"^\s*<"

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"(?i)\s*(<\?xml[^>]*>\s*)?(<!--[^>]*-->\s*)?<(!doctype\s+html|html[\s>])", head))

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document]:
        main_text = wants_main_text(file, context, by_default=False)
        yield extract_page(file.name, read_whole(file, file.pieces()), main_text=main_text)
