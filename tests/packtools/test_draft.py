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
    assert check(str(folder)).endswith(f"but {len(unset_words)} closed-class words are still UNSET")


def test_a_corpus_with_no_function_words_gives_no_draft(bench, tmp_path):
    bench.put("c.txt", "Hello there.")
    refused = bench.cli("pack", "draft", "c", "-o", tmp_path / "pack", code=2)
    assert "too small to draft a pack from" in refused.stderr
    assert not (tmp_path / "pack").exists()
