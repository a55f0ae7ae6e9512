"""The prose of an article in MediaWiki's markup.

Templates cannot be expanded without the wiki itself, so they are left out, as are tables, references and pictures.
These are most of the markup, and they span lines, so one pass of ours removes them. mwparserfromhell then reads the
rest a line at a time, which keeps a bracket that is never closed from costing more than its line.
"""

import re
import textwrap
from collections.abc import Collection, Iterator
from typing import Any

from corpusdb.formats.common.marks import GAP, LINE, PARAGRAPH

_UNSHOWN_TAGS = """
    ref references gallery math chem ce timeline score graph imagemap syntaxhighlight source pre table hiero mapframe
    maplink inputbox categorytree templatedata includeonly indicator style script
""".split()
_OPENING = re.compile(rf"(?i)<!--|<(?P<tag>{'|'.join(_UNSHOWN_TAGS)})(?:\s[^<>]*|/)?>")
# Each kind of brackets is a pattern that matches an opening one in its group, or else a closing one.
_TEMPLATE = re.compile(r"(\{\{)|\}\}")
_TABLE = re.compile(r"(?m)^[ \t:]*(?:(\{\|)|\|\})")
_LINK = re.compile(r"(\[\[)|\]\]")
_UNSHOWN_NAMESPACES = ("file", "image", "media", "category")  # these names hold in every language
_UNSHOWN_LINK = re.compile(
    r"""\[\[\s*(?:
        [a-z]{2,3}(?:-[a-z]+)*:[^|\[\]\n]*\]\]                                     # the article in another language
      | [^:|\[\]\n]{1,40}:[^|\[\]\n]{1,250}\.(?i:jpe?g|png|gif|svg|tiff?|og[gv]|webm)\s*[|\]]  # a picture
    )""",
    re.VERBOSE,
)
_PREFIX = re.compile(r"\[\[\s*([^:|\[\]\n]{1,40}):")
_STYLE_OR_SWITCH = re.compile(r"'{5}|'{2,3}(?!')|__[A-Z_]{3,30}__")  # bold, italics, and such as __NOTOC__
_HEADING = re.compile(r"={1,6}([^=].*?)={1,6}\s*")
_LINE_START = re.compile(r"[*#:;]+|-{4,}")  # of an item of a list, or a rule
_ANY_MARKUP = re.compile(r"[\[<&]")
_TAG = re.compile(r"</?(?P<name>[A-Za-z][A-Za-z0-9]*)(?:\s[^<>]*|/)?>")
_MARK_OF_TAG = {"br": LINE} | dict.fromkeys(["div", "p", "blockquote", "center", "li", "poem"], PARAGRAPH)
_EMPTIED_BRACKETS = re.compile(rf" ?\([\s,;{GAP}]*+\)|(?<=\()[\s,;{GAP}]+")  # they held a template
_MAX_LINE_CHARS = 5_000  # for the parser, whose time can grow with the square of a line


def prose_of(source: str, unshown_namespaces: Collection[str]) -> str:
    """An article's text, with marks. `unshown_namespaces` are the wiki's own names for files and categories."""
    source = _without_unshown_elements(source)
    source = _without(source, _outermost(source, _TEMPLATE))
    source = _without(source, _outermost(source, _TABLE))
    links = (link for link in _outermost(source, _LINK) if _is_unshown(source, link, unshown_namespaces))
    source = _STYLE_OR_SWITCH.sub("", _without(source, links))
    return _EMPTIED_BRACKETS.sub("", " ".join(map(_text_of_line, source.split("\n"))))


def _without_unshown_elements(source: str) -> str:
    """Without comments, references, formulas and the like. One that is never closed loses just its tag."""
    spans = []
    never_closed = set()
    place = 0
    while opening := _OPENING.search(source, place):
        closing = f"</{opening['tag'].lower()}\\s*>" if opening["tag"] else "-->"
        place = opening.end()
        if not opening.group().endswith("/>") and closing not in never_closed:
            if end := re.compile(closing, re.IGNORECASE).search(source, place):
                place = end.end()
            else:
                never_closed.add(closing)
        spans.append(range(opening.start(), place))
    return _without(source, iter(spans))


def _outermost(source: str, brackets: re.Pattern[str]) -> Iterator[range]:
    """The spans of the pairs of brackets that lie in no other pair."""
    starts = []
    spans: list[range] = []
    for bracket in brackets.finditer(source):
        if bracket.group(1):
            starts.append(bracket.start())
        elif starts:
            start = starts.pop()
            while spans and spans[-1].start > start:
                spans.pop()
            spans.append(range(start, bracket.end()))
    return iter(spans)


def _without(source: str, spans: Iterator[range]) -> str:
    kept = []
    place = 0
    for span in spans:
        kept.append(source[place : span.start])
        place = span.stop
    kept.append(source[place:])
    return GAP.join(kept)


def _is_unshown(source: str, link: range, namespaces: Collection[str]) -> bool:
    prefix = _PREFIX.match(source, link.start)
    if not prefix:
        return False
    name = prefix.group(1).strip().lower()
    return name in namespaces or name in _UNSHOWN_NAMESPACES or bool(_UNSHOWN_LINK.match(source, link.start))


def _text_of_line(line: str) -> str:
    """A blank line, a heading and an item of a list stand apart. Any other line goes on with its paragraph."""
    line = line.strip(f" \t{GAP}")
    if heading := _HEADING.fullmatch(line[:_MAX_LINE_CHARS]):
        return PARAGRAPH + _inline_text(heading.group(1)) + PARAGRAPH
    if start := _LINE_START.match(line):
        return PARAGRAPH + _inline_text(line[start.end() :]) + PARAGRAPH
    return _inline_text(line) or PARAGRAPH


def _inline_text(line: str) -> str:
    """Links give way to their labels, elements to their text, and entities to their characters."""
    import mwparserfromhell

    if not _ANY_MARKUP.search(line):
        return line
    line = _TAG.sub(lambda tag: _MARK_OF_TAG.get(tag["name"].lower(), ""), line)  # an element may span lines
    line = line.replace("<", "&lt;")
    stretches = [line] if len(line) <= _MAX_LINE_CHARS else textwrap.wrap(line, _MAX_LINE_CHARS)
    return " ".join(_stripped(mwparserfromhell.parse(stretch, skip_style_tags=True)) for stretch in stretches)


def _stripped(code: Any) -> str:
    for link in code.ifilter_wikilinks(recursive=False):
        if link.text is None and link.title.startswith(":"):  # which shows a link that would else be hidden
            link.title = str(link.title)[1:]
    return code.strip_code(collapse=False)
