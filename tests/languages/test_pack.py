import pytest

from corpusdb.languages.pack import Pack, built_in_codes, resolve
from corpusdb.packtools.check import check


@pytest.mark.parametrize("code", built_in_codes())
def test_each_pack_reads_with_no_mistake(code):
    assert "no mistake" in check(code)


@pytest.mark.parametrize(("given", "stored"), [("EN", "en"), ("pt-BR", "pt"), ("fi-FI", "fi-FI")])
def test_a_code_is_stored_as_its_packs_if_it_has_one(given, stored):
    assert resolve(given) == stored


def test_upgrading_does_not_change_a_pack_folders_tokeniser_version(tmp_path):
    (tmp_path / "pack.toml").write_text('[tokeniser]\ntitles = "dr"\n')
    assert Pack(str(tmp_path)).tokeniser_version == "ffe82495"  # as format 1 has it


def test_a_packs_digest_does_not_depend_on_where_its_folder_lies(tmp_path, monkeypatch):
    monkeypatch.setattr("corpusdb.languages.pack.COMMON", tmp_path / "m")
    for name in "a", "m", "z":
        (tmp_path / name).mkdir()
        (tmp_path / name / "pack.toml").write_text("[pack]\ninherits = true\n")
    (tmp_path / "m/words.tsv").write_text("")
    assert Pack(str(tmp_path / "a")).digest == Pack(str(tmp_path / "z")).digest
