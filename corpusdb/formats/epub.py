"""E-books: the chapters in their reading order, as one document with the title, author and date of the book."""

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Metadata
from corpusdb.formats.common.long_document import LongDocument
from corpusdb.formats.common.markup import Element
from corpusdb.formats.common.packages import Package, open_package
from corpusdb.formats.html.page import as_utf8, extract_page
from corpusdb.inputs.streams import Input

_CONTAINER_PART = "META-INF/container.xml"  # names the package document, which lists all the rest
_ENCRYPTION_PART = "META-INF/encryption.xml"
_PAGE_TYPES = ("application/xhtml+xml", "text/html", "text/x-oeb1-document", "application/x-dtbook+xml")
_FIRST_EDITION_EVENTS = ("original-publication", "publication", None)  # EPUB 2 says what each date is, the best first


class Epub(LongDocument):
    name = "epub"
    suffixes = (".epub",)

    def parts(self, file: Input, context: ReadContext) -> Iterator[Metadata | str]:
        with open_package(file, ".epub") as package:
            listing_part = _listing_part(package)
            listing = package.xml(listing_part)
            chapters = _chapters(listing, folder=posixpath.dirname(listing_part))
            if not chapters:
                raise package.fault("it lists no chapters of text")
            _refuse_encrypted(package, chapters)
            package.reserve(chapters)
            yield _metadata(listing)
            for chapter in chapters:
                page = as_utf8(package.read(chapter))
                yield extract_page(f"{file.name}/{chapter}", page).text


def _listing_part(package: Package) -> str:
    rootfile = package.xml(_CONTAINER_PART).find(".//{*}rootfile[@full-path]")
    if rootfile is None:
        raise package.fault("it names no list of its chapters")
    return rootfile.get("full-path")


def _chapters(listing: Element, folder: str) -> list[str]:
    """The parts on the book's spine, each once, but for pictures and the table of contents."""
    items = {item.get("id"): item for item in listing.iterfind("{*}manifest/{*}item")}
    chapters = []
    for reference in listing.iterfind("{*}spine/{*}itemref"):
        item = items.get(reference.get("idref"))
        if item is None or item.get("media-type", _PAGE_TYPES[0]) not in _PAGE_TYPES:
            continue
        if "nav" not in item.get("properties", "").split():
            path, _, _ = item.get("href", "").partition("#")
            chapters.append(posixpath.normpath(posixpath.join(folder, unquote(path))))
    return list(dict.fromkeys(chapters))


def _refuse_encrypted(package: Package, chapters: list[str]) -> None:
    """A book that anyone may read can still have encrypted fonts."""
    if not package.has(_ENCRYPTION_PART):
        return
    references = package.xml(_ENCRYPTION_PART).iter("{*}CipherReference")
    encrypted = {unquote(reference.get("URI", "")) for reference in references}
    if encrypted.intersection(chapters):
        raise InputError(package.name, None, "its text is encrypted (DRM). Get a copy that is not.")


def _metadata(listing: Element) -> Metadata:
    dates: dict[str | None, str] = {}
    for date in listing.iterfind("{*}metadata//{*}date"):
        dates.setdefault(markup.attribute(date, "event"), markup.plain_text(date))
    return {
        "title": markup.first_text(listing, "{*}metadata//{*}title"),
        "author": markup.first_text(listing, "{*}metadata//{*}creator"),
        "date": next((dates[event] for event in _FIRST_EDITION_EVENTS if dates.get(event)), None),
    }
