"""From the lines on a PDF's pages to paragraphs. A PDF records neither those nor which lines are running heads."""

import itertools
import re
import statistics
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from corpusdb.formats.common.marks import LINE, PARAGRAPH, TURN
from corpusdb.formats.pdf.pages import Line, Page

NEIGHBOURS = 4  # the pages on each side in which a running head must recur; left and right pages often differ
MARGIN_SHARE = 0.18  # of a page's height, at its top and its bottom
SENTENCE_MARGIN_SHARE = 0.085  # a line that ends like a sentence is furniture only so near the edge
MAX_MARGIN_ROWS = 2  # of running heads, at each of the two
APART = 1.5  # a line stands apart if it is further than so many of its heights from the next
PARAGRAPH_PITCH = 1.3  # times the page's usual distance between lines
SIZE_CHANGE = 1.15  # between a heading's type and the text's
_ROMAN = r"(?=[ivxl])(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_PAGE_NUMBER = re.compile(
    rf"(?i)[\W_]*(?:(?:page|p|s|seite|pág|pag|str|стр)\W+)?(?:\d{{1,4}}|{_ROMAN})(?:\s*(?:/|of)\s*\d+)?[\W_]*"
)
_SENTENCE_END = re.compile(r"[.!?…:][\"'’”»)\]]*$")


class _Candidate(NamedTuple):
    """A line in a margin, which might be furniture."""

    line: Line
    words: str  # its text without numbers and spaces
    offsets: set[int]  # how far a number at its start or end is from the page's place in the file


class _Edged(NamedTuple):
    page: Page
    candidates: list[_Candidate]


def without_furniture(pages: Iterable[Page]) -> Iterator[list[Line]]:
    """Each page's lines, but for its number and its running heads."""
    padding: list[_Edged | None] = [None] * NEIGHBOURS
    window = deque(padding, maxlen=2 * NEIGHBOURS + 1)
    for latest in itertools.chain(itertools.starmap(_edged, enumerate(pages)), padding):
        window.append(latest)
        current = window[NEIGHBOURS] if len(window) == window.maxlen else None
        if current:
            nearby = [each for other in window if other and other is not current for each in other.candidates]
            furniture = {id(each.line) for each in current.candidates if _is_furniture(each, nearby)}
            yield [line for line in current.page.lines if id(line) not in furniture]


def _edged(place: int, page: Page) -> _Edged:
    candidates = []
    for line in _lines_in_margins(page):
        numbers = re.findall(r"^\d{1,4}(?=\s+[^\d\s])|(?<=\s)\d{1,4}$|^\d{1,4}$", line.text)
        words = re.sub(rf"[\d\s]|\b{_ROMAN}\b", "", line.text)
        candidates.append(_Candidate(line, words, {int(number) - place for number in numbers}))
    return _Edged(page, candidates)


def _lines_in_margins(page: Page) -> list[Line]:
    def margin_for(line: Line) -> float:
        share = SENTENCE_MARGIN_SHARE if _SENTENCE_END.search(line.text) else MARGIN_SHARE
        return share * (page.top - page.bottom)

    from_top = sorted(page.lines, key=lambda line: -line.bottom)
    heads = [line for line in _outer_lines(from_top) if line.bottom > page.top - margin_for(line)]
    feet = [line for line in _outer_lines(from_top[::-1]) if line.top < page.bottom + margin_for(line)]
    return heads + feet


def _outer_lines(lines: list[Line]) -> list[Line]:
    """Of lines sorted from one edge of a page inwards, the first few rows, if they stand apart from the rest."""
    outer: list[Line] = []
    rows = 1
    for count, (line, inner) in enumerate(itertools.pairwise(lines), 1):
        distance = abs(line.bottom - inner.bottom)
        if distance > APART * line.height:
            outer = lines[:count]
        rows += distance > line.height / 2
        if rows > MAX_MARGIN_ROWS:
            break
    return outer


def _is_furniture(candidate: _Candidate, nearby: list[_Candidate]) -> bool:
    """A running head recurs at its height on a page nearby; or, as its words change, it counts the pages."""
    line = candidate.line
    if _PAGE_NUMBER.fullmatch(line.text):
        return True
    level = [other for other in nearby if abs(other.line.bottom - line.bottom) < line.height]
    if any(other.words == candidate.words for other in level):
        return True
    is_like_footnote = _SENTENCE_END.search(line.text)  # those may be numbered one to a page too
    return not is_like_footnote and any(other.offsets & candidate.offsets for other in level)


def marked_text(lines: list[Line], before: Line | None) -> str:
    """A page's text, with a mark before each line. `before` is the last line of the pages before."""
    drops = [upper.bottom - lower.bottom for upper, lower in itertools.pairwise(lines)]
    pitch = statistics.median_low([drop for drop in drops if drop > 0] or [0.0])
    pieces = [PARAGRAPH if before is None or _differ_in_size(before, lines[0]) else TURN, lines[0].text]
    for upper, lower in itertools.pairwise(lines):
        pieces += [PARAGRAPH if _starts_paragraph(upper, lower, pitch) else LINE, lower.text]
    return "".join(pieces)


def _starts_paragraph(upper: Line, lower: Line, pitch: float) -> bool:
    if lower.text[0].islower() and not _SENTENCE_END.search(upper.text):
        return False
    is_far_below = upper.bottom - lower.bottom > PARAGRAPH_PITCH * pitch
    is_indented = lower.height / 2 < lower.left - upper.left < 4 * lower.height
    return is_far_below or _differ_in_size(upper, lower) or (is_indented and bool(_SENTENCE_END.search(upper.text)))


def _differ_in_size(upper: Line, lower: Line) -> bool:
    if lower.text[0].islower():
        return False
    smaller, larger = sorted([upper.height, lower.height])
    return larger > SIZE_CHANGE * smaller
