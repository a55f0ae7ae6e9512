"""Regenerate the accuracy tables of docs/results.md and docs/methods.md from the corpora in $CORPUSDB_DATA.

Usage: python -m benchmarks.reproduce [SECTION ...]
"""

import re
import sys
import tempfile
from pathlib import Path

from benchmarks import paper_tables as papers
from benchmarks.auto_tables import auto
from benchmarks.bootstrap_tables import bootstrap
from benchmarks.comparison import comparison
from benchmarks.corrections import corrections
from benchmarks.encoder_tables import encoder, ready
from benchmarks.features import features
from benchmarks.lab import Lab
from benchmarks.languages import languages
from benchmarks.measuring import DATA

DOCS = Path(__file__).resolve().parents[1] / "docs"
SECTIONS = {
    f.__name__: f
    for f in (
        comparison,
        languages,
        features,
        ready,
        encoder,
        auto,
        corrections,
        papers.functional,
        papers.window,
        papers.brill,
        bootstrap,
        papers.types,
    )
}


def main(names: list[str]) -> None:
    for name in names or SECTIONS:
        with tempfile.TemporaryDirectory(prefix="corpusdb-results-") as folder:
            text = "\n\n".join(SECTIONS[name](Lab(Path(folder, "warehouse"))))
        print(f"{name}\n\n{text}\n", flush=True)
        page = DOCS / ("methods.md" if name == "comparison" else "results.md")
        before, _, after = re.split(f"(?s)(<!-- {name} -->.*?<!-- end -->)", page.read_text(encoding="utf-8"))
        page.write_text(f"{before}<!-- {name} -->\n{text}\n<!-- end -->{after}", encoding="utf-8")


if __name__ == "__main__":
    if not DATA.is_dir() or not set(sys.argv[1:]) <= set(SECTIONS):
        sys.exit(f"{__doc__}Sections: {', '.join(SECTIONS)}. The corpora must be in {DATA}.")
    main(sys.argv[1:])
