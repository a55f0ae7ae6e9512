import pytest

from corpusdb import CorpusdbError
from corpusdb.methods.common import lexicons


def read(tmp_path, text):
    path = tmp_path / "lexicon.tsv"
    path.write_text(text)
    return lexicons.read_lexicon(str(path))


def test_entries_keep_their_order_and_a_hash_sign_with_a_tab_is_a_word(tmp_path):
    entries = read(tmp_path, "# a comment\n\nrun\tV N V\n#\tSYM\n")
    assert entries.rows() == [("run", "V"), ("run", "N"), ("#", "SYM")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("run V\n", "line 1: not a lexicon entry"),
        ("run\tV\t12\n", "line 1: the last column is a number"),
        ("# a comment\n", "holds no entries"),
    ],
)
def test_a_wrong_lexicon_is_refused(tmp_path, text, reason):
    with pytest.raises(CorpusdbError, match=reason):
        read(tmp_path, text)


def test_a_separator_splits_tags_unless_it_is_part_of_a_known_one():
    assert lexicons.split_tags("N,V , A", separator=",", known={",", "N"}) == {"N", "V", ",", "A"}
