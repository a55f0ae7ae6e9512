import shutil

import pytest

from tests.conftest import jsonl


@pytest.fixture(scope="session")
def small(new_bench, trained):
    """A tagged corpus of 26 tokens in two documents. A third is hidden as a duplicate."""
    bench = new_bench()
    shutil.copytree(trained.path, bench.path)
    rows = [
        {"id": "a", "year": 1, "text": "The old dog saw a cat. We don’t like the cafe\u0301."},
        {"id": "b", "year": 2, "text": "A black cat sees the dog. Dogs don't bark."},
        {"id": "c", "year": 2, "text": "A black cat sees the dog. Dogs don't bark."},
    ]
    bench.run(bench.file("a.jsonl", jsonl(*rows)), unique="text")
    return bench
