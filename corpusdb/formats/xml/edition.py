"""From an editor's markup to the text that the author wrote.

An edition holds more than that text: the readings of other witnesses, what was struck out, the furniture of the
printed page, and notes. Each is dropped, or moved to where it breaks no sentence.
"""

import re

from corpusdb.formats.common import markup
from corpusdb.formats.common.marks import GAP, NO_BREAK, PARAGRAPH, TURN, has_words
from corpusdb.formats.common.markup import Element, in_any_namespace, local_name

PARAGRAPHS = in_any_namespace(
    """
    p para paragraph div div1 div2 div3 div4 div5 div6 div7 head lg sp u s ab item li cell td row list section sec
    trailer closer opener label front body back titlePart docAuthor byline docImprint docEdition imprimatur epigraph
    argument dateline salute signed postscript castItem addrLine zone
    """
)
_LINE_BREAKS = in_any_namespace("lb br line")
_PAGE_BREAKS = in_any_namespace("pb cb fw")
_DROPPED = in_any_namespace("del figDesc facsimile standOff script style")
_DROPPED_FROM_TEI = in_any_namespace(
    """
    desc surplus am metamark index wit witDetail binaryObject xenoData fs linkGrp spanGrp interpGrp timeline
    listPerson listPlace listOrg listEvent listRelation listWit
    """
)
_GAPS = in_any_namespace("gap space milestone pause vocal kinesic incident")
_SET_APART = in_any_namespace("note figure stage speaker")
_UNEDITED = ("sic", "abbr", "orig", "am")  # in a <choice>, what the source had, and not the editor's reading
# Each of these holds whole words, even if the next element follows with no space.
_WHOLE_WORDS = in_any_namespace(
    "w forename surname persName placeName name title author publisher pubPlace date docDate role roleDesc actor bibl"
)
_INLINE = set("hi i b em emph strong span a w c pc name persName placeName orgName foreign sub sup ref q seg".split())
_NOTE_MARKER = re.compile(r"[(\[]?(?:\d{1,4}|[*†‡]+)[)\]]?|[(\[][a-z][)\]]")


def text_of(work: Element, is_tei: bool) -> str:
    """A work's text. Its tree is changed on the way."""
    keep_authors_text(work, is_tei)
    if not is_tei:
        _separate_fields(work)
    _mark_breaks(work)
    _separate_neighbours(work)
    return markup.text_of(work, paragraphs=PARAGRAPHS, breaks=_LINE_BREAKS)


def keep_authors_text(work: Element, is_tei: bool) -> None:
    """Leave one reading of each passage, and put notes, captions, speakers' names and stage directions last."""
    _keep_one_reading(work)
    markup.drop(work, _DROPPED)
    if is_tei:
        _drop_second_transcription(work)
        markup.drop(work, _DROPPED_FROM_TEI)
        _drop_note_markers(work)
        markup.move_to_end(work, list(work.iter(*_SET_APART)))
    else:
        markup.move_to_end(work, work.findall(".//{*}text//{*}note"))
    for furniture in list(work.iter("{*}fw")):
        furniture.clear(keep_tail=True)


def _keep_one_reading(work: Element) -> None:
    """The editor's side of a <choice>, and the <lem> of an <app>, or else its first <rdg>."""
    for group in work.iter("{*}choice", "{*}app", "{*}rdgGrp", "{*}subst"):
        if markup.holds_only_elements(group):  # its white space is only there to indent
            group.text = None
            for child in group:
                child.tail = None
    rejected = []
    for choice in work.iter("{*}choice"):
        rejected += sorted(choice, key=lambda child: local_name(child) in _UNEDITED)[1:]
    for entry in work.iter("{*}app"):
        paths = ("{*}lem", "{*}rdgGrp/{*}lem", "{*}rdg", "{*}rdgGrp/{*}rdg")
        rejected += [reading for path in paths for reading in entry.findall(path)][1:]
    for element in rejected:
        element.tag = "del"


def _drop_second_transcription(work: Element) -> None:
    """A <sourceDoc> transcribes the pages line by line. It is read only if the work has no other text."""
    if work.find("{*}sourceDoc") is not None and any(
        has_words(markup.plain_text(text)) for text in work.iter("{*}text")
    ):
        markup.drop(work, ["{*}sourceDoc"])


def _drop_note_markers(work: Element) -> None:
    """Such as the `[1]` that points to a note. A bare number is one only if it is known to point to a note."""
    notes = {f"#{markup.attribute(note, 'id')}" for note in work.iter("{*}note")}
    for reference in work.findall(".//{*}ref"):
        text = markup.plain_text(reference)
        points_to_note = reference.get("target") in notes or "note" in reference.get("type", "").lower()
        is_bracketed = not text.isdigit() and reference.get("target", "").startswith("#")
        if _NOTE_MARKER.fullmatch(text) and (points_to_note or is_bracketed):
            markup.replace_with(reference, GAP)


def _mark_breaks(work: Element) -> None:
    """Mark the ends of pages and of lines of verse, neither of which ends a sentence."""
    for element in list(work.iter(*_LINE_BREAKS, *_PAGE_BREAKS, "{*}milestone")):
        if element.get("break") == "no":
            markup.replace_with(element, NO_BREAK)
    for page_break in list(work.iter(*_PAGE_BREAKS)):
        markup.replace_with(page_break, TURN)
    for gap in work.iter(*_GAPS):
        markup.mark_after(gap, GAP)
    for verse in work.iter("{*}l"):
        markup.mark_start(verse, " ")
        markup.mark_after(verse, " ")


def _separate_neighbours(work: Element) -> None:
    """Keep apart a forename and a surname, or a word and its raised number, that have no space between them."""
    whole = set(work.iter(*_WHOLE_WORDS))
    for element in whole:
        if not element.tail and element.getnext() in whole:
            element.tail = GAP
    for phrase in work.iter("{*}foreign", "{*}title"):
        if (phrase.text or "")[:1].isupper():
            markup.mark_start(phrase, GAP)
    for highlight in work.iterfind(".//{*}hi[@rend]"):
        if "sup" in highlight.get("rend") and (highlight.text or "")[:1].isdigit():
            markup.mark_start(highlight, GAP)


def _separate_fields(work: Element) -> None:
    """In XML of an unknown kind, elements with no text between them are taken to be paragraphs."""
    parents = [element for element in work.iter("*") if len(element) and markup.holds_only_elements(element)]
    for parent in parents:
        for child in parent:
            if local_name(child) not in _INLINE and child.get("break") != "no":
                child.tail = PARAGRAPH
