"""OpenDocument text, as LibreOffice writes it: the paragraphs, with tracked changes accepted.

A footnote or a text box follows the paragraph that it is anchored in.
"""

from collections.abc import Iterator

from corpusdb.formats.common import markup
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.extracted import Metadata
from corpusdb.formats.common.long_document import LongDocument
from corpusdb.formats.common.markup import Element, in_any_namespace
from corpusdb.formats.common.packages import Package, open_package
from corpusdb.inputs.streams import Input

_CONTENT_PART = "content.xml"
_METADATA_PART = "meta.xml"
_MANIFEST_PART = "META-INF/manifest.xml"
_METADATA_PATHS = {
    "title": [".//{*}title"],
    "author": [".//{*}initial-creator", ".//{*}creator"],  # the second is whoever saved it last
    "date": [".//{*}creation-date", ".//{*}date"],
}
_PARAGRAPHS = in_any_namespace("p h")
_ANCHORED = in_any_namespace("note frame custom-shape rect g")  # in a paragraph, but no part of its sentence
# Deleted text, comments, tables of contents, and what only describes or numbers something else.
_DROPPED = in_any_namespace(
    """
    tracked-changes annotation table-of-content alphabetical-index note-citation number ruby-text hidden-text script
    binary-data
    """
) + [f"{{urn:oasis:names:tc:opendocument:xmlns:svg-compatible:1.0}}{name}" for name in ("title", "desc")]


class Odt(LongDocument):
    name = "odt"
    suffixes = (".odt",)

    def parts(self, file: Input, context: ReadContext) -> Iterator[Metadata | str]:
        with open_package(file, ".odt") as package:
            if package.has(_MANIFEST_PART) and package.xml(_MANIFEST_PART).find(".//{*}encryption-data") is not None:
                raise package.fault("locked with a password")
            yield _metadata(package)
            name = f"{file.name}/{_CONTENT_PART}"
            pieces = package.pieces(_CONTENT_PART)
            for paragraph in markup.stream_xml(name, pieces, _PARAGRAPHS, encoding=None):
                if next(paragraph.iterancestors(*_PARAGRAPHS), None) is not None:
                    continue  # it is read with the paragraph around it
                if _is_shown(paragraph):
                    yield _text(paragraph)
                markup.release(paragraph)


def _metadata(package: Package) -> Metadata:
    if not package.has(_METADATA_PART):
        return {}
    root = package.xml(_METADATA_PART)
    return {name: markup.first_text(root, *paths) for name, paths in _METADATA_PATHS.items()}


def _is_shown(paragraph: Element) -> bool:
    if next(paragraph.iterancestors(*_DROPPED), None) is not None:
        return False
    return all(markup.attribute(section, "display") != "none" for section in paragraph.iterancestors("{*}section"))


def _text(paragraph: Element) -> str:
    if not len(paragraph):
        return paragraph.text or ""
    markup.drop(paragraph, _DROPPED)
    for space in paragraph.iter("{*}s", "{*}tab"):
        space.text = " "
    markup.move_to_end(paragraph, list(paragraph.iter(*_ANCHORED)))
    return markup.text_of(paragraph, paragraphs=_PARAGRAPHS, breaks=["{*}line-break"])
