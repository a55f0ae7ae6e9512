"""How the readers of documents scale: the time and memory of `load` for some text, and for ten times as much.

Usage: python -m benchmarks.readers FILE_OF_TEXT [FORMAT…]

The file should have 30 MB or more, with blank lines between paragraphs. It is put into each format, and plain text
is the baseline. Shards are small, so that even the smaller input fills several, and memory can be seen to be flat.
"""

import re
import sys
import tempfile
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from xml.sax.saxutils import escape

from benchmarks import documents
from benchmarks.measuring import Cost, markdown, measure

LARGE_CHARS = 30_000_000
SHARD_BYTES = 1_000_000
PARAGRAPHS_PER_PAGE = 30
LINES_PER_PAGE = 50
TURNS = 2


def _groups(items: list[str], size: int = PARAGRAPHS_PER_PAGE) -> Iterator[list[str]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _pdf(paragraphs: list[str]) -> bytes:
    lines = [line for paragraph in paragraphs for line in [*textwrap.wrap(paragraph, 90), ""]]
    drawings = []
    for number, group in enumerate(_groups(lines, LINES_PER_PAGE), 1):
        body = [(700.0 - 12 * row, line) for row, line in enumerate(group)]
        drawings.append(documents.drawing([(750, "A running head"), *body, (40, str(number))]))
    return documents.pdf(drawings)


def _crawl(paragraphs: list[str]) -> bytes:
    return documents.warc(documents.response(documents.page(group)) for group in _groups(paragraphs))


def _wiki_dump(paragraphs: list[str]) -> bytes:
    """Each long word is a link, and each paragraph has a reference."""
    linked = [re.sub(r"\w{10,}", r"[[\g<0>]]", paragraph) + "<ref>{{cite|a}}</ref>" for paragraph in paragraphs]
    return documents.wiki_dump(documents.wiki_page("Title", "\n\n".join(group)) for group in _groups(linked))


def _wiki_extract(paragraphs: list[str]) -> bytes:
    articles = (escape("\n".join(group)) for group in _groups(paragraphs))
    return "".join(f'<doc id="1" url="u" title="T">\nT\n\n{article}\n</doc>\n' for article in articles).encode()


WRITERS: dict[str, Callable[[list[str]], bytes]] = {
    "text": lambda paragraphs: "\n\n".join(paragraphs).encode(),
    "epub": lambda paragraphs: documents.epub([documents.page(group) for group in _groups(paragraphs)]),
    "odt": lambda paragraphs: documents.odt("".join(f"<text:p>{escape(each)}</text:p>" for each in paragraphs)),
    "pdf": _pdf,
    "warc": _crawl,
    "mediawiki": _wiki_dump,
    "wikiextractor": _wiki_extract,
}


def _load(file: Path, format: str) -> Cost:
    with tempfile.TemporaryDirectory(prefix="corpusdb-readers-") as warehouse:
        command = [sys.executable, "-m", "corpusdb", "-w", warehouse, "load", "main", file, "--format", format]
        return measure([*command, "--lang", "en"], CORPUSDB_SHARD_SIZE=str(SHARD_BYTES))


def _costs(folder: Path, format: str, texts: list[list[str]]) -> list[Cost]:
    """The best cost for each text. They take turns."""
    files = [folder / f"{format}-{number}" for number in range(len(texts))]
    for file, paragraphs in zip(files, texts, strict=True):
        file.write_bytes(WRITERS[format](paragraphs))
    turns = [[_load(file, format) for file in files] for _ in range(TURNS)]
    return [min(tries, key=lambda cost: cost.wall) for tries in zip(*turns, strict=True)]


def main(source: Path, formats: list[str]) -> None:
    with source.open(errors="replace") as file:
        text = re.sub(r"[\x00-\x08\x0b-\x1f]", " ", file.read(LARGE_CHARS))
    texts = [[" ".join(each.split()) for each in part.split("\n\n")] for part in (text[: len(text) // 10], text)]
    with tempfile.TemporaryDirectory(prefix="corpusdb-readers-") as folder:
        costs = {format: _costs(Path(folder), format, texts) for format in dict.fromkeys(["text", *formats])}
    _, baseline = costs["text"]
    rows = []
    for format, (small, large) in costs.items():
        times = [f"{large.wall / small.wall:.1f}×", f"{large.wall / baseline.wall:.1f}×"]
        rows.append([format, *times, f"{small.memory / 1e6:.0f} MB", f"{large.memory / 1e6:.0f} MB"])
    print(markdown(["format", "time for ten times the text", "beside plain text", "memory", "for ten times"], rows))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:] or list(WRITERS))
