"""A search imports only what it needs, since on most corpora that is most of its time."""

import subprocess
import sys

import pytest

NEVER_NEEDED = {"duckdb", "pandas", "filelock", "corpusdb.formats", "corpusdb.engine.job", "corpusdb.tagging.models"}
FOR_KERNELS = {"numba", "llvmlite.binding"}


def imported_by(warehouse, *arguments):
    command = [sys.executable, "-X", "importtime", "-m", "corpusdb", "search", "-w", warehouse.path, "--model", "auto"]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True, check=True)
    assert done.stdout.strip() not in ("", "0")
    # pandas is asked for and refused, which leaves a line for it and none for its parts.
    names = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()} - {"pandas"}
    return names | {name.partition(".")[0] for name in names}


@pytest.mark.slow
def test_the_count_of_a_word_needs_no_parser_and_no_kernel(tagged_examples):
    assert imported_by(tagged_examples, "bees", "--count") & (NEVER_NEEDED | FOR_KERNELS | {"lark"}) == set()


@pytest.mark.slow
def test_a_concordance_needs_no_database_and_no_format(tagged_examples):
    assert imported_by(tagged_examples, '"the" [tag="ADJ"]* [tag="NOUN"]') & NEVER_NEEDED == set()
