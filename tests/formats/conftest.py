"""Fixtures that the tests of formats share."""

import pytest


@pytest.fixture(scope="session")
def tagged_examples(new_bench, examples):
    """A warehouse with the examples as the corpus `main`, and the model `auto`. A test may add corpora of its own."""
    bench = new_bench()
    bench.run(examples)
    return bench
