"""`corpusdb apply` beside `apertium-tagger -g`: speed on the same analysed stream, and agreement.

Usage: python -m benchmarks.apertium ENGLISH_TEXT_FILE     (needs Debian's apertium-eng-spa)
"""

import re
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import corpusdb, markdown, measure

PAIR = "/usr/share/apertium/apertium-eng-spa/eng-spa"


def units(path: Path) -> list[bytes]:
    return re.findall(rb"(?<!\\)\^(?:[^$\\]|\\.)*\$", path.read_bytes())


def main(text: Path, work: Path) -> None:
    analysed, tagged, warehouse = work / "analysed.apertium", work / "tagged", work / "warehouse"
    measure(["sh", "-c", f"apertium-destxt -n < {shlex.quote(str(text))} | lt-proc {PAIR}.automorf.bin > {analysed}"])
    corpusdb(warehouse, "load", "c", analysed)
    is_ambiguous = np.array([unit.count(b"/") - unit.count(b"\\/") > 1 for unit in units(analysed)])
    peer = measure(["sh", "-c", f"apertium-tagger -g {PAIR}.prob < {analysed} > {tagged}"])
    theirs, rows = units(tagged), [["`apertium-tagger -g`", f"{peer.wall:.1f}", "1.0", "", ""]]
    corpusdb(warehouse, "load", "raw", text)
    for method, corpus in ("window", "c"), ("hmm", "c"), ("auto", "raw"):
        corpusdb(warehouse, "train", method, corpus)
        cost = measure(
            ["sh", "-c", f"{sys.executable} -m corpusdb apply -w {warehouse} --model {method} < {analysed} > {tagged}"]
        )
        same = np.array([a == b for a, b in zip(units(tagged), theirs, strict=True)])
        rows.append(
            [
                f"`apply`, {method}",
                f"{cost.wall:.1f}",
                f"{peer.wall / cost.wall:.1f}",
                f"{same.mean():.1%}",
                f"{same[is_ambiguous].mean():.1%}",
            ]
        )
    print(
        f"{len(theirs):,} units.\n\n"
        + markdown(["tagger", "seconds", "times as fast", "agreement", "on ambiguous units"], rows)
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(prefix="corpusdb-apertium-") as folder:
        main(Path(sys.argv[1]), Path(folder))
