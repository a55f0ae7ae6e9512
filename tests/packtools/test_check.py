import shutil

import pytest

from corpusdb import CorpusdbError
from corpusdb.languages.pack import BUILT_IN, built_in_codes
from corpusdb.packtools.check import check


@pytest.fixture
def pack(tmp_path):
    return shutil.copytree(BUILT_IN / "en", tmp_path / "mine")


@pytest.mark.parametrize("code", built_in_codes())
def test_the_built_in_packs_have_no_mistake(code):
    assert "closed-class words" in check(code)


@pytest.mark.parametrize(
    ("name", "line", "reason"),
    [
        ("closed.tsv", "NOPE\tzzz", '"NOPE" is not a state'),
        ("closed.tsv", "DT\tthe", '"the" is on line 2 too'),
        ("closed.tsv", "DT zzz", "Put one tab"),
        ("closed.tsv", "DT:much\tzzz", "not a number"),
        ("closed.tsv", "DT\t/(/", "not a regular expression"),
        ("suffixes.tsv", "NN\t/x$/", "any other word"),
        ("states.tsv", "NN\tNOUN", "a name of its own"),
        ("bans.tsv", "DT\tafter\tNN", "never before"),
        ("context.tsv", "NN\t*\tnext is DT\t2\t1", "not a condition"),
        ("context.tsv", "NN\t*\t+1 IS DTT\t2\t1", '"DTT" is no state'),
        ("paradigms.tsv", "NN\t+dual\t0.1\t2\t1", "inflections.tsv"),
        ("irregular.tsv", "a\tb\tc", "under a heading of 2"),
        ("spellings.tsv", "$2\t/(f)v/", "a group that the pattern lacks"),
        ("pack.toml", "rivalz = 1", "unknown field"),
    ],
)
def test_a_mistake_is_named_by_file_and_line(pack, name, line, reason):
    text = (pack / name).read_text()
    (pack / name).write_text(text + line + "\n")
    line_number = text.count("\n") + 1
    with pytest.raises(CorpusdbError, match=f"{name}, line {line_number}: .*{reason}"):
        check(str(pack))


def test_a_file_that_no_method_reads_is_refused(pack):
    (pack / "suffix.tsv").write_text("")
    with pytest.raises(CorpusdbError, match=r"suffix\.tsv: no method reads this file"):
        check(str(pack))


def test_a_section_that_no_method_reads_is_refused(pack):
    with (pack / "pack.toml").open("a") as settings:
        settings.write("\n[tokenizer]\n")
    with pytest.raises(CorpusdbError, match=r"in \[tokenizer\]: no such section"):
        check(str(pack))


def test_a_pack_with_no_states_serves_for_tokenising(tmp_path):
    (tmp_path / "pack.toml").write_text("")
    assert check(str(tmp_path)).endswith("0 abbreviations, no states.tsv, so it serves for tokenising only")


def test_a_users_pack_changes_the_tags(bench, pack):
    with (pack / "closed.tsv").open("a") as closed:
        closed.write("CC\tzog\n")
    bench.run(bench.file("a.txt", "Cats zog dogs sleep."), lang=str(pack))
    assert bench.column("select tag from tagged where form = 'zog'") == ["CCONJ"]
