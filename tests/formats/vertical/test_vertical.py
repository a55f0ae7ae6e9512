"""Files with a token a line."""

import re

import pytest


@pytest.mark.parametrize(
    "content", ["word\ttag\nCats\tNOUN\nnap\tVERB\n", "n\tPOS\tToken\n1\tNOUN\tCats\n2\tVERB\tnap\n"]
)
def test_a_table_of_words_and_tags(bench, content):
    bench.put("a.tsv", content)
    assert bench.rows("select form, upos from tokens") == [("Cats", "NOUN"), ("nap", "VERB")]


def test_the_structure_of_vertical_text_passes_through(ready, monkeypatch):
    monkeypatch.setenv("CORPUSDB_SHARD_SIZE", "64")
    paragraph = '<p n="1">\n<s id="s1">\n<name>\nAnn\n</name>\nnaps\n<g/>\n.\n</s>\n</p>\n'
    text = f'<corpus>\n<doc id="d">\n{paragraph * 3}</doc>\n</corpus>\n'
    ready.run(ready.file("a.vrt", text))
    for written in ready.exported("main", "auto", "vertical").decode(), ready.cli("apply", stdin=text).stdout:
        assert [line.partition("\t")[0] for line in written.splitlines()] == text.splitlines()
        assert "naps\tVERB\tnap\n" in written or "naps\tNOUN\tnap\n" in written


def test_our_markup_is_closed_around_a_file_that_has_its_own(tagged_examples):
    files = {"1.vrt": "a\tX\n", "2.vrt": "<text>\nb\tX\n</text>\n", "3.vrt": "c\tX\n"}
    paths = [tagged_examples.file(f"mixed/{name}", content) for name, content in files.items()]
    tagged_examples.load("mixed", paths)
    written = tagged_examples.exported("mixed", "auto", "vertical").decode()
    outline = re.findall(r"(?m)^[</\w]+", written)
    assert outline == "<doc <s a </s </doc <text b </text <doc <s c </s </doc".split()


def test_attributes_keep_their_names_in_any_script(bench):
    bench.put("a.vrt", '<doc год="1999" имя="a" वर्ष="b" ชื่อ="c">\n<s>\nCats\tNOUN\n</s>\n</doc>\n')
    assert bench.rows('select "год", "имя", "वर्ष", "ชื่อ" from documents') == [("1999", "a", "b", "c")]


def test_columns_are_written_as_attributes_that_keep_their_letters_and_stay_apart(tagged_examples):
    row = '{"id": "d", "text": "Cats", "год": 1999, "имя": "a", "वर्ष": "b", "x y": "c", "x_y": "d", "2nd": "e"}\n'
    tagged_examples.put("named.jsonl", row, corpus="named")
    start_tag, *_ = tagged_examples.exported("named", "auto", "vertical").decode().splitlines()
    assert start_tag == '<doc id="d" год="1999" имя="a" वर्ष="b" x_y_="c" x_y="d" _2nd="e">'
