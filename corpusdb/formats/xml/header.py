"""The title, author and date of a work in XML."""

import re

from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import Metadata
from corpusdb.formats.common.markup import Element, in_any_namespace

_HEADERS = in_any_namespace("teiHeader header metadata meta")
# Where a field is looked for, the best place first. The last is the work's own children.
_PLACES = [
    "{*}teiHeader//{*}titleStmt/",
    "{*}teiHeader//{*}sourceDesc//",
    *(f"{header}//" for header in _HEADERS),
    "",
]
_NO_PART_OF_NAME = in_any_namespace("idno note affiliation email birth death ptr")
_NAME_PARTS = in_any_namespace("persName name forename surname nameLink addName genName roleName")
# The dates in a TEI header that may be the work's own, the best kind first. Within a kind, the earliest counts.
_DATE_PATHS = [
    ["{*}teiHeader//{*}sourceDesc//*[@type='firstEdition']//{*}date"],
    [
        "{*}teiHeader//{*}creation//{*}date",
        "{*}teiHeader//{*}origDate",
        "{*}teiHeader//{*}correspAction[@type='sent']/{*}date",
        "{*}teiHeader//{*}setting/{*}date",
    ],
    ["{*}teiHeader//{*}sourceDesc//{*}date", "{*}standOff//{*}event[@type='print']", "{*}text/{*}front//{*}docDate"],
]
_DATE_ATTRIBUTES = ("when", "when-iso", "from", "notBefore", "value")
_ISO_DATE = re.compile(r"-?\d{4}(?:-\d\d(?:-\d\d)?)?(?![\d-])")
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")


def take_metadata(work: Element) -> Metadata:
    """A work's title, author and date. Its header is removed, as are such fields of a record, which are no text."""
    _tidy_authors(work)
    metadata = {
        name: markup.first_text(work, *(f"{place}{{*}}{name}" for place in _PLACES))
        for name in ("title", "author", "date")
    }
    if work.find("{*}teiHeader") is not None:
        metadata["date"] = _date_of_tei(work)
    if markup.holds_only_elements(work):
        for name in metadata:
            for element in work.findall(f"{{*}}{name}"):
                element.clear()
    markup.drop(work, _HEADERS)
    return metadata


def _tidy_authors(work: Element) -> None:
    """Leave each author in a TEI header just one name, with spaces between its parts."""
    for author in work.findall("{*}teiHeader//{*}author"):
        markup.drop(author, _NO_PART_OF_NAME)
        for translation in author.findall("{*}persName[@{http://www.w3.org/XML/1998/namespace}lang]"):
            if translation.getprevious() is not None:
                markup.replace_with(translation, "")
        for part in author.iter(*_NAME_PARTS):
            part.tail = part.tail or " "


def _date_of_tei(work: Element) -> str | None:
    """When the work first came out or was written, and not when it was digitised."""
    for paths in _DATE_PATHS:
        elements = [element for path in paths for element in work.iterfind(path) if not _is_of_digital_copy(element)]
        if dates := list(filter(None, map(_date_of, elements))):
            return min(dates, key=lambda date: (date[:4], -len(date)))
    is_born_digital = not work.xpath("*[local-name()='teiHeader']//*[local-name()='sourceDesc']/*[local-name()!='p']")
    published = work.find("{*}teiHeader//{*}publicationStmt//{*}date")
    if is_born_digital and published is not None:
        return _date_of(published)
    return None


def _is_of_digital_copy(date: Element) -> bool:
    """DraCor puts the printed source inside the digital one, so the nearest source that has a type decides."""
    for source in date.iterancestors("{*}bibl", "{*}biblFull", "{*}biblStruct"):
        if kind := source.get("type"):
            return kind.lower().startswith(("digital", "electronic"))
    return False


def _date_of(element: Element) -> str | None:
    """An ISO date, if the element gives one; else the earliest year in its text, such as `Paris, 1879-1880.`"""
    text = markup.plain_text(element)
    for value in [*(element.get(name, "") for name in _DATE_ATTRIBUTES), text]:
        if date := _ISO_DATE.match(value):
            return date.group()
    return min(_YEAR.findall(text), default=None)
