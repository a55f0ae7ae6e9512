"""TEI and other XML. Of TEI, the `text` is read and the header gives the metadata.

works.py      finding a file's works, which are its documents
header.py     the title, author and date
edition.py    from an editor's markup to the text that the author wrote
annotated.py  TEI that marks its own tokens, which is a format of its own
"""

import re
from collections.abc import Iterator

from corpusdb.formats.common.base import Format, ReadContext
from corpusdb.formats.common.extracted import Document, Extracted, read_whole
from corpusdb.formats.common.marks import join_broken_words
from corpusdb.formats.html import Html
from corpusdb.formats.vertical import Vertical
from corpusdb.formats.wiki import MediaWiki, WikiExtractor
from corpusdb.formats.xml import edition
from corpusdb.formats.xml.annotated import AnnotatedTei, is_annotated
from corpusdb.formats.xml.works import works_of
from corpusdb.inputs.streams import Input


class Xml(Extracted):
    name = "xml"
    suffixes = (".xml", ".tei")
    clue = r"^\s*<"

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """Files of several other formats may be named .xml too."""
        for format in (WikiExtractor(), MediaWiki(), Html()):
            if format.recognises(head):
                return format
        if "format" not in options and Vertical().recognises(head):
            has_text_beside_a_tag = re.search(r"(?m)^\s*<[^>\n]+>[^<\s]", head)
            if not has_text_beside_a_tag:
                return Vertical()
        return AnnotatedTei() if is_annotated(file, head) else self

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"\s*<(\?xml\s|TEI[\s>.]|teiCorpus[\s>])", head))

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document]:
        for work in works_of(file.name, read_whole(file, file.pieces())):
            text = edition.text_of(work.root, work.is_tei)
            yield Document(join_broken_words(text, context.tokeniser.rules_for(text).conjunctions), work.metadata)
