"""JSON Lines and other JSON coming in, and JSON Lines going out."""

import json

import pytest

from corpusdb import CorpusdbError
from tests.conftest import jsonl


@pytest.mark.parametrize(
    "line",
    [
        "{broken",
        '{"text": 5}',
        r'{"text": "\ud800"}',
        '{"body": "x"}',
        '{"text": "x", "m": ' + "[" * 5000 + "]" * 5000 + "}",
    ],
    ids=range(5),
)
def test_a_bad_jsonl_line_is_named_or_kept_in_rejects(bench, line):
    content = f'{{"text": "one"}}\n{line}\n{{"text": "two"}}\n'
    with pytest.raises(CorpusdbError, match=r"a\.jsonl, line 2"):
        bench.put("a.jsonl", content)
    assert bench.forms() == []
    bench.put("a.jsonl", content, on_error="skip")
    assert bench.forms() == ["one", "two"]
    assert bench.rows("select parse_filename(file), line from rejects") == [("a.jsonl", 2)]


@pytest.mark.parametrize(
    "content",
    [
        '[\n {"post": {"body": "Dogs bark.", "n": 1}},\n {"post":\n {"body": "Cats nap."}}\n]\n',
        '{\n "post": {"body": "Dogs bark."}\n}\n{\n "post": {"body": "Cats nap."}\n}',
        jsonl({"post": {"body": "Dogs bark."}}, {"post": {"body": "Cats nap."}}),
    ],
)
def test_json_in_any_layout_with_a_nested_text(bench, content):
    bench.put("a.json", content, text_column="post.body")
    assert [text for _, text in bench.texts()] == ["Dogs bark.", "Cats nap."]


def test_a_null_or_empty_text_is_a_document_with_no_tokens_and_is_counted(bench):
    content = jsonl(("a", None), ("b", "Cats"), ("c", ""), ("d", " "), ("e", float("nan")))
    done = bench.cli("load", "c", bench.file("a.jsonl", content))
    assert bench.texts() == [("a", ""), ("b", "Cats"), ("c", ""), ("d", " "), ("e", "")]
    assert "4 documents with no text" in done.stdout


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_in_a_file_named_jsonl_loads(bench, indent):
    bench.put("a.jsonl", json.dumps([{"id": "a", "text": "Cats"}, {"id": "b", "text": None}], indent=indent))
    assert bench.texts() == [("a", "Cats"), ("b", "")]


def test_an_arrays_objects_may_lie_across_many_pieces_up_to_the_limit(bench, monkeypatch):
    monkeypatch.setattr("corpusdb.inputs.streams.READ_BYTES", 16)
    monkeypatch.setattr("corpusdb.formats.json_array.MAX_RECORD_BYTES", 300)
    texts = ["a" * length for length in (1, 270, 40)]
    bench.put("a.json", json.dumps([{"text": text} for text in texts]))
    assert bench.forms() == texts
    with pytest.raises(CorpusdbError, match="line 2: an object is longer than"):
        bench.put("b.json", '[{"text": "a"},\n{"text": "' + "a" * 400 + '"}]')


def test_jsonl_offsets_point_into_the_document(tagged_examples):
    text = "  Zoë 👩‍👩‍👧 naps.\n\nShe wakes."
    tagged_examples.put("offsets.txt", text, corpus="offsets")
    sentences = [json.loads(line) for line in tagged_examples.exported("offsets", "auto", "jsonl").splitlines()]
    assert [sentence["text"] for sentence in sentences] == ["Zoë 👩‍👩‍👧 naps.", "She wakes."]
    assert all(
        text[token["start"] : token["end"]] == token["form"] for sentence in sentences for token in sentence["tokens"]
    )


@pytest.mark.parametrize("length", [1, 1 << 20])
def test_too_many_different_fields_are_refused(bench, length):
    wide = {"text": "x" * length} | {f"field{number}": 1 for number in range(1001)}
    with pytest.raises(CorpusdbError, match="line 2: over 1,000 different fields"):
        bench.put("a.jsonl", jsonl("x", wide))
