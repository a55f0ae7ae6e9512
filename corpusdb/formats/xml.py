"""TEI and other XML. Of TEI, the `text` is read and the header gives the metadata."""

import re
from collections.abc import Iterator

from corpusdb.formats.common import markup
from corpusdb.formats.common.base import Format
from corpusdb.formats.common.extracted import LINE, PARAGRAPH, Document, Extracted, whole
from corpusdb.formats.html import Html
from corpusdb.formats.vertical import Vertical
from corpusdb.inputs.streams import Input


def _anywhere(names: str) -> list[str]:
    return [f"{{*}}{name}" for name in names.split()]


_HEADERS = "teiHeader header metadata meta"
_DROPPED = _anywhere(f"{_HEADERS} fw del figDesc gap facsimile standOff rdg script style")
_BLOCKS = (
    "p para paragraph div head l lg sp speaker stage u s ab item li cell td row list section sec trailer closer opener"
)
_INLINE = {
    *"hi i b u em emph strong span a w c pc name persName placeName orgName foreign sub sup ref q seg".split()
} - {"u"}
_SPLIT_WORD = "\ue000"


class Xml(Extracted):
    name = "xml"
    suffixes = (".xml", ".tei")

    def for_file(self, file: Input, head: str, options: dict[str, str]) -> Format:
        is_vertical = Vertical().recognises(head) and not re.search(r"(?m)^\s*<[^>\n]+>[^<\s]", head)
        return Vertical() if is_vertical and "format" not in options else Html() if Html().recognises(head) else self

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"\s*<(\?xml\s|TEI[\s>.]|teiCorpus[\s>])", head))

    def documents(self, file: Input) -> Iterator[Document]:
        root = markup.parse_xml(file.name, whole(file, file.pieces()))
        works = list(root.iter("{*}TEI", "{*}TEI.2"))
        works = [work for work in works if work.find("{*}TEI") is None]
        for number, work in enumerate(works or [root], 1):
            own = work.get("{http://www.w3.org/XML/1998/namespace}id") or f"{file.name.rpartition('/')[2]}#{number}"
            facts = _facts(work) | ({"id": own} if len(works) > 1 else {})
            yield Document(_text(work, is_tei=bool(works)), facts)


def _facts(work: markup.Element) -> dict[str, str | None]:
    places = ["{*}teiHeader//{*}titleStmt/", "{*}teiHeader//{*}sourceDesc//", *(f"{h}//" for h in _anywhere(_HEADERS))]
    facts = {}
    for name in ("title", "author", "date"):
        facts[name] = markup.first_text(work, *(f"{place}{{*}}{name}" for place in [*places, ""]))
        for element in work.findall(f"{{*}}{name}") if _stands_alone(work) else []:
            element.clear()
    return facts


def _stands_alone(element: markup.Element) -> bool:
    """Whether it holds only elements, with no text of its own among them."""
    return not (element.text or "").strip() and not any((child.tail or "").strip() for child in element)


def _text(work: markup.Element, is_tei: bool) -> str:
    for choice in list(work.iter("{*}choice")):  # the editor's reading
        originals = [child for child in choice if child.tag.rpartition("}")[2] in ("sic", "abbr", "orig")]
        for other in originals[: len(choice) - 1]:
            choice.remove(other)
    for line_break in work.iterfind(".//*[@break='no']"):
        line_break.tag, line_break.text = "seg", _SPLIT_WORD
    notes = list(work.iterfind(".//{*}text//{*}note"))
    for note in notes:  # they follow the text, so that they break no sentence
        moved = work.makeelement("p")
        moved.text = "".join(note.itertext())
        note.clear(keep_tail=True)
        work.append(moved)
    for parent in [] if is_tei else [e for e in work.iter("*") if len(e) and _stands_alone(e)]:
        for child in parent:
            if child.tag.rpartition("}")[2] not in _INLINE:
                child.tail = PARAGRAPH
    text = markup.text_of(work, _DROPPED, _anywhere(_BLOCKS), _anywhere("lb br"))
    return re.sub(rf"-?[\s{LINE}]*{_SPLIT_WORD}\s*", "", text) if _SPLIT_WORD in text else text
