"""Regenerate the accuracy tables of docs/results.md from the corpora in $CORPUSDB_DATA.

Usage: python -m benchmarks.reproduce [SECTION ...]
"""

import re
import sys
import tempfile
from pathlib import Path

from benchmarks import paper_tables as papers
from benchmarks.auto_tables import auto
from benchmarks.corrections import corrections
from benchmarks.lab import Lab
from benchmarks.languages import languages
from benchmarks.measuring import DATA

RESULTS = Path(__file__).resolve().parents[1] / "docs" / "results.md"
SECTIONS = {
    f.__name__: f
    for f in (
        languages,
        auto,
        corrections,
        papers.functional,
        papers.window,
        papers.brill,
        papers.bootstrap,
        papers.types,
    )
}


def main(names: list[str]) -> None:
    for name in names or SECTIONS:
        with tempfile.TemporaryDirectory(prefix="corpusdb-results-") as folder:
            text = "\n\n".join(SECTIONS[name](Lab(Path(folder, "warehouse"))))
        print(f"{name}\n\n{text}\n", flush=True)
        before, _, after = re.split(f"(?s)(<!-- {name} -->.*?<!-- end -->)", RESULTS.read_text(encoding="utf-8"))
        RESULTS.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}", encoding="utf-8")


if __name__ == "__main__":
    if not DATA.is_dir() or not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"{__doc__}Sections: {', '.join(SECTIONS)}. The corpora must be in {DATA}.")
    main(sys.argv[1:])
