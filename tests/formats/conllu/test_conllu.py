"""CoNLL-U comes in by its rules, and goes out valid."""

import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import CorpusdbError
from tests.formats.odd_tokens import ODD_FORMS, odd_tokens
from tests.formats.samples import AWKWARD, read_tokens


def test_only_newdoc_and_newdoc_id_start_a_document(bench):
    word = "1\ta" + "\t_" * 8 + "\n\n"
    comments = ["# newdoc id = one\n# newdoc title = T", "# newdoc title = U", "# newdoc", "# newdocs = 3"]
    bench.put("a.conllu", "".join(f"{comment}\n{word}" for comment in comments))
    assert bench.texts() == [("one", "a a "), (None, "a a ")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("valid.txt", AWKWARD + " cafe\u0301 \x1b[31mred\x1b]0;a|e\u0301\x07\0 \x01x"),
        ("valid.jsonl", '{"id": "a\\tb\\nc", "text": "A <a  href=\\"b\\tc\\nd\\">link re-\\n jected"}\n'),
        ("valid.parquet", odd_tokens()),
        ("valid.vrt", "<s>\na&#9;b\tN&#10;N\ta&#13;b\tmore\tcolumns\n</s>\n"),
        ("valid.conllu", "# text = e\u0301\n1\te\u0301  a\t b\t_\tN N\t_\t_\t_\t_\t_\n\n"),
    ],
    ids=lambda value: value[:13] if isinstance(value, str) else "",
)
def test_conllu_output_is_valid(ready, name, content):
    ready.put(name, content)
    file = ready.file("written.conllu", ready.exported("c", "auto", "conllu"))
    validator = Path(sys.executable).with_name("udvalidate")
    assert subprocess.run([validator, "--level", "1", "--lang", "en", file]).returncode == 0


def test_white_space_that_a_field_may_not_hold_is_written_as_one_space(tagged_examples):
    tagged_examples.put("odd.parquet", odd_tokens(), corpus="odd")
    lines = tagged_examples.exported("odd", "auto", "conllu").decode().splitlines()
    rows = [line.split("\t") for line in lines if line and not line.startswith("#")]
    assert [row[1] for row in rows] == list(ODD_FORMS.values())
    assert {len(row) for row in rows} == {10}


def test_terminal_codes_come_back_from_spaces_after(tagged_examples):
    text = "The\x1b[1;31m job\0\0ran\x1b]0;a|b\x1b\\\n"
    tagged_examples.put("codes.txt", text, corpus="codes")
    tokens = read_tokens(tagged_examples.file("codes.conllu", tagged_examples.exported("codes", "auto", "conllu")))
    assert "".join(tokens["form"] + tokens["space_after"]) == text


@pytest.mark.slow
def test_valid_conllu_comes_back_unchanged_but_for_the_tags(tagged_examples, data):
    """XPOS and FEATS are ours too, but only in a file where no word has one."""
    upos, xpos, feats = 3, 4, 5

    def rows(text):
        return [line.split("\t") for line in text.split("\n")]

    def without(fields, text):
        return [[field for n, field in enumerate(row) if n not in fields or not row[0].isdigit()] for row in rows(text)]

    for number, path in enumerate((data / "formats/conllu/valid").iterdir()):
        name = f"valid{number}"
        given = path.read_text()
        words = [row for row in rows(given) if row[0].isdigit()]
        ours = {upos} | {field for field in (xpos, feats) if all(word[field] == "_" for word in words)}
        tagged_examples.load(name, path)
        written = tagged_examples.exported(name, "auto", "conllu").decode()
        assert without(ours, written) == without(ours, given), path.name


def test_invalid_conllu_is_read_correctly_or_refused_by_line(data):
    for path in (data / "formats/conllu/invalid-level1").iterdir():
        try:
            forms = read_tokens(path)["form"].to_list()
        except CorpusdbError as error:
            assert f"{path.name}, line " in str(error)
        else:
            assert forms == [
                line.split("\t")[1] for line in path.read_text().splitlines() if line.split("\t")[0].isdigit()
            ]


def token_lines(*ids_and_forms):
    return "".join(f"{id}\t{form}" + "\t_" * 8 + "\n" for id, form in ids_and_forms)


def test_the_words_of_a_range_touch_only_if_they_spell_it(bench):
    spelled = token_lines(("1-2", "don't"), (1, "do"), (2, "n't"))
    contracted = token_lines(("3-4", "del"), (3, "de"), (4, "el"))
    bench.put("a.conllu", spelled + contracted)
    assert bench.texts() == [(None, "don't de el ")]


def test_an_empty_node_after_the_last_word_passes_through(tagged_examples):
    tagged_examples.put("node.conllu", "# a comment\n" + token_lines((1, "Cats"), ("1.1", "nap")), corpus="node")
    written = tagged_examples.exported("node", "auto", "conllu").decode()
    assert written.endswith(token_lines(("1.1", "nap")) + "\n")
