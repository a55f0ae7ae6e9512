import lzma

import numpy as np
import polars as pl
import pytest
from simplemma.strategies.dictionaries import DefaultDictionaryFactory

from corpusdb.dictionaries.dictionary import NO_ENTRIES, Dictionary, first_of_each_row
from corpusdb.dictionaries.simplemma_files import read_entries


@pytest.mark.parametrize("code", ["en", "id"])
def test_a_dictionary_is_read_as_its_library_reads_it(code):
    sample = Dictionary.of(code).entries.gather_every(97)
    theirs = DefaultDictionaryFactory().get_dictionary(code)
    assert sample["form"].is_sorted()
    assert len(theirs) == len(Dictionary.of(code))
    assert all(theirs[form] == lemma for form, lemma in sample.rows())


def test_a_dictionary_that_is_stored_backwards_is_turned_round_and_sorted(tmp_path):
    header = b"SMFC1\x01\x03"
    entries = [
        b"\x00\x02az\x01\x00",  # az, and its lemma is that less a byte
        b"\x00\x02ba\xff\x02xy",  # ba, with the lemma xy
        b"\x01\x01c\xfe",  # bc, with the same lemma
    ]
    (tmp_path / "xx.plzma").write_bytes(lzma.compress(header + b"".join(entries)))
    assert read_entries(tmp_path / "xx.plzma").rows() == [("ab", "yx"), ("cb", "yx"), ("za", "a")]


ENTRIES = pl.DataFrame({"form": ["cats", "mice", "saw", "saw", "seen"], "lemma": ["cat", "mouse", "see", "saw", "see"]})


def test_a_known_word_gets_its_first_lemma_and_any_other_null():
    words = pl.Series(["saw", "ant", None, "cats", "", "zebra", "saw", "mic"])
    lemmas = Dictionary.from_entries(ENTRIES).lemmas(words)
    assert lemmas.to_list() == ["see", None, None, "cat", None, None, "see", None]
    assert Dictionary.from_entries(NO_ENTRIES).lemmas(words).null_count() == len(words)


def test_the_entries_of_some_lemmas():
    found = Dictionary.from_entries(ENTRIES).entries_with(pl.Series(["see", "dog", None]))
    assert found.rows() == [("saw", "see"), ("seen", "see")]


def test_a_file_is_decoded_once_and_again_if_it_changes_or_its_copy_is_cut_short(tmp_path, monkeypatch):
    monkeypatch.setenv("CORPUSDB_CACHE", str(tmp_path / "cache"))
    path = tmp_path / "entries.csv"
    reads = []

    def lemma_of_mice():
        dictionary = Dictionary.cached("xx", path, lambda: reads.append(path) or pl.read_csv(path))
        return dictionary.lemmas(pl.Series(["mice"])).item(), len(reads)

    ENTRIES.write_csv(path)
    assert lemma_of_mice() == lemma_of_mice() == ("mouse", 1)
    [copy] = [copy for copy in tmp_path.glob("cache/dictionaries/*") if not copy.suffix]
    copy.write_bytes(copy.read_bytes()[:-100])
    assert lemma_of_mice() == ("mouse", 2)
    path.write_text(path.read_text().replace("mouse", "moose"))
    assert lemma_of_mice() == ("moose", 3)


def test_each_row_gets_the_first_of_its_values():
    spread = first_of_each_row(pl.Series(["a", "b", "c"]), rows=np.array([0, 2, 2]), length=4)
    assert spread.to_list() == ["a", None, "b", None]
