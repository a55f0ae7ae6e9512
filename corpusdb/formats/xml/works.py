"""Parsing an XML file into its works."""

from typing import NamedTuple

from corpusdb.formats.common import markup
from corpusdb.formats.common.extracted import Metadata
from corpusdb.formats.xml.header import take_metadata

_WORKS = markup.in_any_namespace("TEI TEI.2 bncDoc")
_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_REMEDY = "Mend it, or pass --format html to read it leniently."


class Work(NamedTuple):
    root: markup.Element  # without its header
    metadata: Metadata
    is_tei: bool


def works_of(name: str, data: bytes) -> list[Work]:
    """Each innermost <TEI> element is a work, and so a document. Any other XML file is one."""
    root = markup.parse_xml(name, data, remedy=_REMEDY)
    elements = [element for element in root.iter(*_WORKS) if element.find("{*}TEI") is None]
    _, _, file_name = name.rpartition("/")
    works = []
    for number, element in enumerate(elements or [root], 1):
        metadata = take_metadata(element)
        if len(elements) > 1:
            metadata["id"] = element.get(_XML_ID) or f"{file_name}#{number}"
        works.append(Work(element, metadata, is_tei=bool(elements)))
    return works
