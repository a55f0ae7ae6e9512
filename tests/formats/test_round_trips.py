"""What a writer writes, its reader reads back."""

import itertools
import json
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.samples import AWKWARD, WRITERS, read_tokens

SENTENCES = (
    "select list({} order by position) from {} where corpus = '{}' group by doc_id, sentence order by doc_id, sentence"
)
_corpus_names = (f"c{n}" for n in itertools.count())


@pytest.mark.slow
@settings(max_examples=12)
@given(st.lists(st.text(min_size=1).map(lambda text: f"{text} x"), min_size=1, max_size=4))
def test_every_writers_output_is_read_back(tagged_examples, texts):
    check_round_trips(tagged_examples, texts)


def test_text_that_is_special_in_some_format_is_read_back(tagged_examples):
    check_round_trips(tagged_examples, [AWKWARD, "Second one."])


def check_round_trips(tagged_examples, texts):
    name = next(_corpus_names)
    lines = "".join(json.dumps({"text": text, "id": text}) + "\n" for text in texts)
    tagged_examples.put(f"{name}.jsonl", lines, corpus=name)
    tokens = tagged_examples.sql(f"from tokens where corpus = '{name}' order by all").pl()
    tags = [tag for text in tagged_examples.model().tag(texts) for _, tag in text]
    for writer in WRITERS:
        back = read_tokens(tagged_examples.file("back", tagged_examples.exported(name, "auto", writer)), format=writer)
        if writer == "jsonl":  # the text comes back, a sentence a document
            assert "".join(back["form"]) == "".join(tokens["form"])
            continue
        assert back["form"].to_list() == [
            unicodedata.normalize("NFC", f) if writer == "conllu" else f for f in tokens["form"]
        ]
        if writer != "apertium":
            assert back["upos"].to_list() == tags
            assert back["position"].to_list() == tokens["position"].to_list()


def slow_if_verbose(writer):
    """The longer a format's output is, the more small shards it takes."""
    return pytest.param(writer, marks=pytest.mark.slow) if writer in ("conllu", "jsonl") else writer


@pytest.mark.parametrize("writer", [slow_if_verbose(writer) for writer in WRITERS])
def test_a_written_corpus_is_recognised_and_loads_the_same_in_small_shards(
    tagged_examples, new_bench, small_shards, writer
):
    bench = new_bench()
    summary = bench.put("out", tagged_examples.exported("main", "auto", writer))
    assert bench.forms() == tagged_examples.forms("main")
    if writer not in ("jsonl", "apertium"):
        assert len(bench._snapshot().corpus("c").shards) > 3
        exported_tags = tagged_examples.column(SENTENCES.format("tag", "tagged", "main"))
        assert bench.column(SENTENCES.format("upos", "tokens", "c")) == exported_tags
    if writer != "jsonl":  # which gives a document for each sentence
        marks_documents = writer in ("conllu", "vertical", "parquet")
        assert summary["documents"] == (5 if marks_documents else 1)
