import polars as pl
import pytest

from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages import spellings
from corpusdb.languages.pack import Pack
from corpusdb.methods.common.respelling import Respeller

SETTINGS = '[spelling]\nletters = ["ø>o"]\naccents = ["é"]\n'
SPELLINGS = "has\thath\nt\t/th/\nss\t/ß/\nk!\t/q$/\n"
KNOWN = ["tun", "theater", "fuß", "tass", "café"]


@pytest.mark.parametrize(
    ("form", "today"),
    [
        ("hath", "has"),
        ("Hath", "Has"),
        ("THUN", "TUN"),
        ("thaß", "tass"),  # two changes
        ("theater", "theater"),  # it is known as it is
        ("fuß", "fuß"),
        ("thorp", "thorp"),  # no change makes it known
        ("iraq", "irak"),  # a sure change needs no dictionary
        ("cafe", "café"),
        ("Øl", "Ol"),
    ],
)
def test_a_form_is_read_as_todays_and_again_from_the_cache(tmp_path, form, today):
    (tmp_path / "pack.toml").write_text(SETTINGS)
    (tmp_path / "spellings.tsv").write_text(SPELLINGS)
    pack = Pack(str(tmp_path))
    dictionary = Dictionary.from_entries(pl.DataFrame({"form": KNOWN, "lemma": KNOWN}).sort("form"))
    respelled = Respeller(spellings.read_spellings(pack, []), spellings.letters_of(pack), dictionary)
    assert respelled(pl.Series([form])).to_list() == [today]
    assert respelled(pl.Series(["thun", "other", form])).to_list() == ["tun", "other", today]
