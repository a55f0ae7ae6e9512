"""What our own Parquet writer gains over Arrow's on the whole job of loading and tagging.

Usage: python -m benchmarks.parquet_writer FOLDER_OF_TEXT

Each shard is written both ways in the same job, so that a noisy machine slows both alike.
"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import pyarrow as pa

from corpusdb import Warehouse
from corpusdb.commands import process
from corpusdb.store.files import File, write_table, write_tokens


def main(text: Path) -> None:
    """Print the job's CPU time with each writer."""
    seconds: dict[str, list[float]] = {"ours": [], "Arrow's": []}
    sizes = Counter[str]()

    def write_both(root: Path, folder: str, tokens: pa.Table) -> File:
        for name, write in ("Arrow's", write_table), ("ours", write_tokens):
            started = time.thread_time()
            file = write(root, folder, tokens)
            seconds[name].append(time.thread_time() - started)
            sizes[name] += file.size
        return file

    process.tune(None, is_frugal=False)
    with tempfile.TemporaryDirectory(prefix="corpusdb-writer-") as folder:
        warehouse = Warehouse(folder)
        warehouse.run(min(text.iterdir()), corpus="first")
        started = time.process_time()
        with mock.patch("corpusdb.tagging.shard_writer.write_tokens", write_both):
            tokens = warehouse.run(text)["tokens"]
        rest = time.process_time() - started - sum(map(sum, seconds.values()))
    for name, times in seconds.items():
        print(f"{name}: {rest + sum(times):.1f} CPU s, of which writing {sum(times):.1f}; {sizes[name] / tokens:.2f} B")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
