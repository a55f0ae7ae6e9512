import polars as pl
import pytest

from corpusdb import CorpusdbError
from corpusdb.languages import lemma_rules
from corpusdb.languages.pack import Pack


def test_a_rules_marks_and_braces_are_read(tmp_path):
    (tmp_path / "pack.toml").write_text("")
    (tmp_path / "lemma_rules.tsv").write_text("ADJ\tNOT /a$/\ta> {ade,at}>ad! + *\n")
    assert lemma_rules.rules_of(Pack(str(tmp_path))) == [
        lemma_rules.LemmaRule(
            tags=("ADJ",),
            pattern="a$",
            is_negated=True,
            changes=(("a", ""), ("ade", "ad"), ("at", "ad")),
            tries_usual=True,
            sure_changes=(("ade", "ad"), ("at", "ad")),
            has_compounds=True,
        )
    ]


def test_an_ending_gets_the_change_that_most_of_its_forms_have():
    entries = pl.DataFrame({"form": ["cities", "ladies", "spies", "movies"], "lemma": ["city", "lady", "spy", "movie"]})
    assert lemma_rules.changes_by_ending(entries).rows() == [("ies", 3, "y")]


@pytest.mark.parametrize("changes", ["s> !", "{s>,}"])
def test_a_mark_with_no_change_is_named_by_its_line(tmp_path, changes):
    (tmp_path / "pack.toml").write_text("")
    (tmp_path / "lemma_rules.tsv").write_text(f"NOUN\t/s$/\t{changes}\n")
    with pytest.raises(CorpusdbError, match=r"lemma_rules.tsv, line 1: .* no change of ending"):
        lemma_rules.rules_of(Pack(str(tmp_path)))
