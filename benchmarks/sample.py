"""A first run's model, which learns from a sample, beside one that counted everything. Accuracy is on EWT dev.

Usage: python -m benchmarks.sample FOLDER_OF_TEXT ...
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.lab import Lab, pc
from benchmarks.measuring import markdown


def main(folders: list[str]) -> None:
    rows = []
    for text in folders:
        with tempfile.TemporaryDirectory(prefix="corpusdb-sample-") as folder:
            lab = Lab(Path(folder, "warehouse"))
            lab.run(text, model="sampled")
            lab.train("auto", "main", name="whole")
            dev, row = lab.corpus("dev", "en/ewt-dev.conllu.gz"), [Path(text).name]
            for model in ("sampled", "whole"):
                [tokens] = lab.column(f"select tokens from models where model = '{model}'")
                row += [f"{tokens:,}", pc(lab.evaluate(dev, model)["accuracy"], 2)]
            rows.append(row)
    print(markdown(["text", "tokens sampled", "UPOS", "all tokens", "UPOS"], rows))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
