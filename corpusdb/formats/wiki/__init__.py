"""Wikis: MediaWiki's own dumps, and the text that WikiExtractor makes of them. An article is a document."""

import html
import re
from collections.abc import Iterator
from functools import partial

from corpusdb.errors import InputError
from corpusdb.formats.common import markup
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.blocks import split_blocks, with_line_feeds
from corpusdb.formats.common.extracted import Document, Extracted, Metadata, Postponed
from corpusdb.formats.common.marks import PARAGRAPH
from corpusdb.formats.wiki import wikitext
from corpusdb.inputs.streams import READ_BYTES, Input

_ARTICLES = "0"  # the numbers of namespaces
_FILES_AND_CATEGORIES = ("-2", "6", "14")
_STREAMED = markup.in_any_namespace("siteinfo revision page")
_REDIRECT = re.compile(r"(?i)\s*#REDIRECT")

_DOC_START = re.compile(r'<doc id="(?P<id>[^"\n]*)" url="(?P<url>[^"\n]*)" title="(?P<title>.*)">\n')
_DOC_END = re.compile(r"(?m)^</doc>[ \t]*$\s*")


class MediaWiki(Extracted):
    """The last revision of each article. Redirects, talk pages, templates and the like are no articles."""

    name = "mediawiki"
    is_one_document = False
    bytes_per_token = 12
    clue = r"^\s*<"

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"\s*(<\?xml[^>]*>\s*)?<mediawiki[\s>]", head))

    def documents(self, file: Input, context: ReadContext) -> Iterator[Postponed]:
        namespaces: dict[str, str] = {}  # each one's number, by its name in lower case
        for element in markup.stream_xml(file.name, file.pieces(), _STREAMED):
            name = markup.local_name(element)
            if name == "revision":
                _forget_revision_before(element)
                continue
            if name == "siteinfo":
                namespaces = {(each.text or "").lower(): each.get("key") for each in element.iter("{*}namespace")}
            elif _is_article(element, namespaces):
                source = element.findtext("{*}revision/{*}text") or ""
                yield Postponed(len(source), partial(_article, source, _metadata(element), namespaces))
            markup.release(element)


def _forget_revision_before(revision: markup.Element) -> None:
    """A dump with a page's history lists the latest revision last."""
    for earlier in list(revision.itersiblings("{*}revision", preceding=True)):
        earlier.getparent().remove(earlier)


def _is_article(page: markup.Element, namespaces: dict[str, str]) -> bool:
    """Old dumps give no `ns`, so the title must tell."""
    prefix, colon, _ = (page.findtext("{*}title") or "").partition(":")
    namespace = page.findtext("{*}ns") or (colon and namespaces.get(prefix.lower())) or _ARTICLES
    is_redirect = page.find("{*}redirect") is not None or _REDIRECT.match(page.findtext("{*}revision/{*}text") or "")
    is_wikitext = page.findtext("{*}revision/{*}model") in (None, "wikitext")
    return namespace.strip() == _ARTICLES and is_wikitext and not is_redirect


def _metadata(page: markup.Element) -> Metadata:
    return {
        "id": page.findtext("{*}id"),
        "title": page.findtext("{*}title"),
        "date": page.findtext("{*}revision/{*}timestamp"),
    }


def _article(source: str, metadata: Metadata, namespaces: dict[str, str]) -> Document:
    unshown = {name for name, number in namespaces.items() if number in _FILES_AND_CATEGORIES}
    return Document(wikitext.prose_of(source, unshown), metadata)


class WikiExtractor(Extracted):
    """Each article lies between <doc> and </doc>, with its title on the first line and then a paragraph a line."""

    name = "wikiextractor"
    is_one_document = False
    bytes_per_token = 6
    clue = "^<doc "

    def recognises(self, head: str) -> bool:
        """A vertical file may start with the same tag, but then has a token a line."""
        start = _DOC_START.match(head)
        if not start:
            return False
        first_line, _, rest = head[start.end() :].partition("\n")
        has_title_line = html.unescape(first_line) == html.unescape(start["title"]) and rest.startswith("\n")
        return has_title_line or ("curid=" in start["url"] and "\t" not in head and " " in first_line)

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document]:
        pieces = with_line_feeds(file.pieces())
        blocks = split_blocks(pieces, file, source=0, size=READ_BYTES, last_boundary=_last_doc_start, unit="an article")
        for block in blocks:
            text = block.data.decode()
            place = len(text) - len(text.lstrip())
            while place < len(text):
                start = _DOC_START.match(text, place)
                end = start and _DOC_END.search(text, start.end())
                if not start or not end or "\n<doc id=" in text[start.end() - 1 : end.start()]:
                    line = block.line + text.count("\n", 0, place)
                    raise InputError(file.name, line, "no whole <doc> starts here. Run WikiExtractor again.")
                yield _extracted_article(start, text[start.end() : end.start()])
                place = end.end()


def _last_doc_start(data: bytes) -> int:
    return data.rfind(b"\n<doc id=") + 1


def _extracted_article(start: re.Match[str], body: str) -> Document:
    metadata = {name: html.unescape(value) for name, value in start.groupdict().items()}
    body = html.unescape(body).removeprefix(f"{metadata['title']}\n")
    return Document(body.replace("\n", PARAGRAPH), metadata)
