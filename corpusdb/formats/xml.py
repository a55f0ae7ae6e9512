"""TEI and other XML. Of TEI, the `text` is read and the header gives the metadata."""

import re
from collections.abc import Iterator

from corpusdb.formats.common import markup
from corpusdb.formats.common.base import Format
from corpusdb.formats.common.extracted import LINE, PARAGRAPH, Document, Extracted, read_whole
from corpusdb.formats.common.markup import Element, in_any_namespace, local_name
from corpusdb.formats.html import Html
from corpusdb.formats.vertical import Vertical
from corpusdb.inputs.streams import Input

_HEADERS = in_any_namespace("teiHeader header metadata meta".split())
_DROPPED = _HEADERS + in_any_namespace("fw del figDesc gap facsimile standOff rdg script style".split())
_PARAGRAPHS = in_any_namespace(
    """
    p para paragraph div head l lg sp speaker stage u s ab item li cell td row list section sec trailer closer opener
    """.split()
)
_LINE_BREAKS = in_any_namespace(["lb", "br"])
_INLINE = set("hi i b em emph strong span a w c pc name persName placeName orgName foreign sub sup ref q seg".split())
_UNEDITED = ("sic", "abbr", "orig")  # in a <choice>, what the source had, and not the editor's reading
# Where the title, author and date are looked for, the best place first. The last is the work's own children.
_METADATA_PLACES = [
    "{*}teiHeader//{*}titleStmt/",
    "{*}teiHeader//{*}sourceDesc//",
    *(f"{header}//" for header in _HEADERS),
    "",
]
_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_SPLIT_WORD = "\ue000"  # a private character, to mark a line break inside a word


class Xml(Extracted):
    name = "xml"
    suffixes = (".xml", ".tei")

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        """A vertical file or a web page may be named .xml too."""
        if "format" not in options and Vertical().recognises(head):
            has_text_beside_a_tag = re.search(r"(?m)^\s*<[^>\n]+>[^<\s]", head)
            if not has_text_beside_a_tag:
                return Vertical()
        return Html() if Html().recognises(head) else self

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"\s*<(\?xml\s|TEI[\s>.]|teiCorpus[\s>])", head))

    def documents(self, file: Input) -> Iterator[Document]:
        """Each innermost <TEI> element is a work, and so a document. Any other XML file is one document."""
        root = markup.parse_xml(file.name, read_whole(file, file.pieces()))
        works = [work for work in root.iter("{*}TEI", "{*}TEI.2") if work.find("{*}TEI") is None]
        _, _, file_name = file.name.rpartition("/")
        for number, work in enumerate(works or [root], 1):
            metadata = _take_metadata(work)
            if len(works) > 1:
                metadata["id"] = work.get(_XML_ID) or f"{file_name}#{number}"
            yield Document(_text(work, is_tei=bool(works)), metadata)


def _take_metadata(work: Element) -> dict[str, str | None]:
    """The title, author and date. Where they are fields of a record, they are emptied, so as not to be text too."""
    metadata = {}
    for name in ("title", "author", "date"):
        metadata[name] = markup.first_text(work, *(f"{place}{{*}}{name}" for place in _METADATA_PLACES))
        if _holds_only_elements(work):
            for element in work.findall(f"{{*}}{name}"):
                element.clear()
    return metadata


def _holds_only_elements(element: Element) -> bool:
    """Whether it has no text of its own among its children."""
    return not (element.text or "").strip() and not any((child.tail or "").strip() for child in element)


def _text(work: Element, is_tei: bool) -> str:
    """A work's text. Its tree is changed on the way."""
    _keep_edited_readings(work)
    _mark_split_words(work)
    _move_notes_to_end(work)
    if not is_tei:
        _separate_fields(work)
    text = markup.text_of(work, dropped=_DROPPED, paragraphs=_PARAGRAPHS, breaks=_LINE_BREAKS)
    if _SPLIT_WORD in text:
        text = re.sub(rf"-?[\s{LINE}]*{_SPLIT_WORD}\s*", "", text)
    return text


def _keep_edited_readings(work: Element) -> None:
    for choice in list(work.iter("{*}choice")):
        unedited = [child for child in choice if local_name(child) in _UNEDITED]
        for child in unedited[: len(choice) - 1]:  # one reading must be left
            choice.remove(child)


def _mark_split_words(work: Element) -> None:
    for line_break in work.iterfind(".//*[@break='no']"):
        line_break.tag = "seg"
        line_break.text = _SPLIT_WORD


def _move_notes_to_end(work: Element) -> None:
    """So that a note breaks no sentence."""
    for note in work.findall(".//{*}text//{*}note"):
        paragraph = work.makeelement("p")
        paragraph.text = "".join(note.itertext())
        note.clear(keep_tail=True)
        work.append(paragraph)


def _separate_fields(work: Element) -> None:
    """In XML of an unknown kind, elements with no text between them are taken to be paragraphs."""
    parents = [element for element in work.iter("*") if len(element) and _holds_only_elements(element)]
    for parent in parents:
        for child in parent:
            if local_name(child) not in _INLINE:
                child.tail = PARAGRAPH
