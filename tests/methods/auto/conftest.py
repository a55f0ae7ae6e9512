import shutil

import pytest

from corpusdb.tagging.models import tagger_of
from corpusdb.text.sentences import Sentences


def tags_in(bench, corpus):
    return bench.column(f"select tag from tagged where corpus = '{corpus}' order by doc_id, sentence, position")


@pytest.fixture(scope="session")
def tagged(new_bench, trained, examples):
    """The examples as the corpus `main`, tagged by the model that learned from them. Do not change it."""
    bench = new_bench()
    shutil.copytree(trained.path, bench.path)
    bench.run(examples)
    return bench


@pytest.fixture(scope="session")
def tagger(trained):
    return tagger_of(trained.path, trained._snapshot().model("auto"))


@pytest.fixture(scope="session")
def example_text(tagged):
    return Sentences.of_table(tagged.sql("from tokens order by corpus, doc_id, sentence, position").to_arrow_table())
