"""JSON Lines and other JSON coming in, and JSON Lines going out."""

import json

import pytest

from corpusdb import CorpusdbError
from tests.conftest import jsonl


@pytest.mark.parametrize(
    "line",
    [
        "{broken",
        '{"text": null}',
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


def test_jsonl_offsets_point_into_the_document(tagged_examples):
    text = "  Zoë 👩‍👩‍👧 naps.\n\nShe wakes."
    tagged_examples.put("offsets.txt", text, corpus="offsets")
    sentences = [json.loads(line) for line in tagged_examples.exported("offsets", "auto", "jsonl").splitlines()]
    assert [sentence["text"] for sentence in sentences] == ["Zoë 👩‍👩‍👧 naps.", "She wakes."]
    assert all(
        text[token["start"] : token["end"]] == token["form"] for sentence in sentences for token in sentence["tokens"]
    )


def test_too_many_different_fields_are_refused(bench):
    wide = {"text": "x"} | {f"field{number}": 1 for number in range(1001)}
    with pytest.raises(CorpusdbError, match="line 2: over 1,000 different fields"):
        bench.put("a.jsonl", jsonl("x", wide))
