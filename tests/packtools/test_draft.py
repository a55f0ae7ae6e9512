import re

import pytest

from corpusdb.packtools.check import check


@pytest.mark.slow
def test_a_draft_lists_the_function_words_and_reads_with_no_mistake(bench, examples, tmp_path):
    bench.load("c", examples)
    folder = tmp_path / "pack"
    bench.cli("pack", "draft", "c", "-o", folder)
    lines = (folder / "closed.tsv").read_text().splitlines()
    unset_words = {word for line in lines if line.startswith("UNSET\t") for word in line.split()[1:]}
    assert {"the", "a", "of", "and"} <= unset_words
    assert "#UNSET\t/...s$/" in (folder / "suffixes.tsv").read_text()
    assert "#UNSET\tLEMMA /" in (folder / "dictionary.tsv").read_text()
    assert check(str(folder)).endswith(f"but {len(unset_words)} closed-class words are still UNSET")


def test_a_corpus_with_no_function_words_gives_no_draft(bench, tmp_path):
    bench.put("c.txt", "Hello there.")
    refused = bench.cli("pack", "draft", "c", "-o", tmp_path / "pack", code=2)
    assert "too small to draft a pack from" in refused.stderr
    assert not (tmp_path / "pack").exists()


def test_a_draft_from_a_model_has_its_tags_and_tags_as_it_stands(bench, examples, fake_encoder, tmp_path):
    bench.run(examples, corpus="c", lang="xx", encoder=True)
    folder = tmp_path / "pack"
    bench.cli("pack", "draft", "c", "--model", "auto", "-o", folder)
    lines = [line.split("\t") for line in (folder / "closed.tsv").read_text().splitlines() if "\t" in line]
    likeliest = {word: readings.split()[0] for readings, words in lines for word in words.split()}
    assert [likeliest[word] for word in ("the", "of", "and", "it")] == ["DET", "ADP", "CCONJ", "PRON"]
    assert re.search(r"(?m)^ADV.*\t/\.\.l?y\$/$", (folder / "suffixes.tsv").read_text())

    bench.train("auto", "c", name="drafted", lang=str(folder))
    assert [tag for _, tag in bench.model("drafted").tag("The bees of the hive")] == "DET NOUN ADP DET NOUN".split()


def test_a_draft_has_the_dictionary_of_its_corpuss_language(tagged_examples, tmp_path):
    tagged_examples.draft_pack("main", tmp_path, model="auto")
    assert 'dictionary = "en"' in (tmp_path / "pack.toml").read_text()
    assert re.search(r"(?m)^NOUN.*\tLEMMA /on\$/$", (tmp_path / "dictionary.tsv").read_text())
    assert "reads with no mistake" in check(str(tmp_path))


def test_a_model_with_other_tags_gives_no_draft(bench, examples, tmp_path):
    bench.run(examples, method="functional")
    refused = bench.cli("pack", "draft", "main", "--model", "functional", "-o", tmp_path / "pack", code=2)
    assert "other tags than those of Universal Dependencies" in refused.stderr
