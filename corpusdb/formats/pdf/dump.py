"""A program that prints the lines of the PDF on its standard input, with their places, as JSON: a page a line.

It runs in a process of its own, for two reasons. PDFium serves one thread at a time. And a small file can ask it for
any amount of memory or time, which only a process's limits can refuse. It imports nothing of corpusdb, so that it
starts quickly. `pages.py` starts it, and has the records that it prints.
"""

import bisect
import contextlib
import json
import re
import resource
import signal
import sys
from typing import Any

_LINE = re.compile(r"[^\s\ufffe](?:[^\r\n\ufffe]*[^\s\ufffe])?")
_BEYOND_16_BITS = re.compile("[\U00010000-\U0010ffff]")
_NUMBER_AFTER_WORD = re.compile(r"(?<=[^\s\d])\d+")
_RAISED = 0.25  # of the height of the letter before
_BROKEN_WORD = "\ufffe"  # PDFium's stand-in for a hyphen and the line end after it
_PAGES_PER_OPENING = 500  # PDFium keeps all that it has parsed until the file is closed


def main(max_bytes: int, max_seconds: int) -> None:
    """Print the metadata and then each page, or else an `error`. Each page may take `max_seconds` of the processor."""
    import pypdfium2 as pdfium

    with contextlib.suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (max_bytes, max_bytes))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.setitimer(signal.ITIMER_PROF, max_seconds)
    try:
        document = pdfium.PdfDocument(sys.stdin.buffer)
        _print({"metadata": {key: _metadata(document, key) for key in ("Title", "Author", "CreationDate")}})
        for index in range(len(document)):
            signal.setitimer(signal.ITIMER_PROF, max_seconds)
            if index and index % _PAGES_PER_OPENING == 0:
                document.close()
                document = pdfium.PdfDocument(sys.stdin.buffer)
            with contextlib.closing(document[index]) as page:
                _print({"page": _page(page)})
    except pdfium.PdfiumError as error:
        _print({"error": str(error)})


def _print(record: dict[str, Any]) -> None:
    line = json.dumps(record, ensure_ascii=False) + "\n"
    sys.stdout.buffer.write(line.encode(errors="replace"))
    sys.stdout.buffer.flush()  # so that a page past a limit is known by its number


def _metadata(document: Any, key: str) -> str:
    try:
        return document.get_metadata_value(key)
    except UnicodeError:
        return ""


def _page(page: Any) -> dict[str, Any]:
    import pypdfium2.raw as raw

    letters = _Letters(page)
    lines = [_line(letters, line) for line in _LINE.finditer(letters.text)]
    box = _upright(page.get_bbox(), page.get_rotation())
    is_scan = not lines and any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    return {"lines": lines, "top": box["top"], "bottom": box["bottom"], "is_scan": is_scan}


class _Letters:
    """A page's text, and where on the page each of its characters is."""

    def __init__(self, page: Any) -> None:
        self._text_page = page.get_textpage()
        self._rotation = page.get_rotation()
        self.text = self._text_page.get_text_range(errors="replace")
        self._wide = [match.start() for match in _BEYOND_16_BITS.finditer(self.text)]  # PDFium counts these as two

    def box(self, place: int) -> dict[str, float]:
        from pypdfium2.raw import FPDFText_GetCharIndexFromTextIndex

        index = FPDFText_GetCharIndexFromTextIndex(self._text_page, place + bisect.bisect_left(self._wide, place))
        return _upright(self._text_page.get_charbox(max(index, 0), loose=True), self._rotation)


def _line(letters: _Letters, line: re.Match[str]) -> dict[str, Any]:
    def spaced_if_raised(number: re.Match[str]) -> str:
        """The mark of a footnote is no part of the word before it."""
        before = letters.box(line.start() + number.start() - 1)
        rise = letters.box(line.start() + number.start())["bottom"] - before["bottom"]
        return " " + number.group() if rise > _RAISED * (before["top"] - before["bottom"]) else number.group()

    text = _NUMBER_AFTER_WORD.sub(spaced_if_raised, line.group())
    if letters.text.startswith(_BROKEN_WORD, line.end()):
        text += "-"
    return letters.box(line.start()) | {"text": text}


def _upright(box: tuple[float, float, float, float], rotation: int) -> dict[str, float]:
    """A box's edges as the reader sees the page, which is turned clockwise by `rotation`. Heights grow upwards."""
    for _ in range(rotation // 90):
        left, bottom, right, top = box
        box = (bottom, -right, top, -left)
    finite = [edge if abs(edge) < 1e9 else 0.0 for edge in box]
    return dict(zip(("left", "bottom", "right", "top"), finite, strict=True))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
