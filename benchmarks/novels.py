"""The novels of a language as plain text: real words, with no markup to read.

Usage: python -m benchmarks.novels LANG FOLDER
"""

import lzma
import sys
from pathlib import Path

from lxml import etree

from benchmarks.measuring import DATA

_PARAGRAPHS = "//*[local-name() = 'body']//*[local-name() = 'p' or local-name() = 'l' or local-name() = 'head']"


def write_novels(lang: str, folder: Path) -> Path:
    """Write a file for each novel, with a blank line between paragraphs. Returns the folder."""
    folder.mkdir(parents=True)
    for path in sorted((DATA / "novels" / lang).glob("*.xml.xz")):
        edition = etree.fromstring(lzma.decompress(path.read_bytes()))
        paragraphs = [" ".join("".join(element.itertext()).split()) for element in edition.xpath(_PARAGRAPHS)]
        name = path.name.removesuffix(".xml.xz")
        (folder / f"{name}.txt").write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")
    return folder


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    write_novels(sys.argv[1], Path(sys.argv[2]))
