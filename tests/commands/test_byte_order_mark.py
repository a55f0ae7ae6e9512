import codecs

import pytest

COMMANDS = [
    ["sql", "from frequencies('NOUN')"],
    ["search", "the"],
    ["collocates", "the"],
    ["keywords", "--where", "id = 'bees.txt'"],
]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_flag_adds_one_mark_and_changes_nothing_else(tagged_examples, tmp_path, command):
    corpus = [] if command[0] == "sql" else ["--corpus", "main"]
    tagged_examples.cli(*command, *corpus, "-o", tmp_path / "plain.csv")
    tagged_examples.cli(*command, *corpus, "-o", tmp_path / "marked.csv", "--bom")
    assert (tmp_path / "marked.csv").read_bytes() == codecs.BOM_UTF8 + (tmp_path / "plain.csv").read_bytes()


def test_the_flag_is_refused_for_other_formats(tagged_examples):
    assert "--bom is for CSV" in tagged_examples.cli("sql", "select 1", "--format", "jsonl", "--bom", code=2).stderr


def test_the_help_names_excel(bench):
    assert "Excel" in bench.cli("search", "--help").stdout
