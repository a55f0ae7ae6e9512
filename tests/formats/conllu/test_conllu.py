"""CoNLL-U comes in by its rules, and goes out valid."""

import subprocess
import sys
from pathlib import Path

import pytest

from corpusdb import CorpusdbError
from tests.formats.samples import AWKWARD, read_tokens


def test_only_newdoc_and_newdoc_id_start_a_document(bench):
    word = "1\ta" + "\t_" * 8 + "\n\n"
    comments = ["# newdoc id = one\n# newdoc title = T", "# newdoc title = U", "# newdoc", "# newdocs = 3"]
    bench.put("a.conllu", "".join(f"{comment}\n{word}" for comment in comments))
    assert bench.texts() == [("one", "a a "), (None, "a a ")]


@pytest.mark.slow
def test_conllu_output_is_valid(tagged_examples):
    tagged_examples.put("valid.txt", AWKWARD + " cafe\u0301", corpus="valid")
    file = tagged_examples.file("valid.conllu", tagged_examples.exported("valid", "auto", "conllu"))
    validator = Path(sys.executable).with_name("udvalidate")
    assert subprocess.run([validator, "--level", "1", "--lang", "en", file]).returncode == 0


@pytest.mark.slow
def test_valid_conllu_comes_back_unchanged_but_for_the_tags(tagged_examples, data):
    def untagged(text):
        return [[field for n, field in enumerate(line.split("\t")) if n != 3] for line in text.split("\n")]

    for number, path in enumerate((data / "formats/conllu/valid").iterdir()):
        name = f"valid{number}"
        tagged_examples.load(name, path)
        assert untagged(tagged_examples.exported(name, "auto", "conllu").decode()) == untagged(path.read_text()), (
            path.name
        )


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
