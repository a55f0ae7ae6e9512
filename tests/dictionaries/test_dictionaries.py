import lzma

import numpy as np
import polars as pl
import pytest
from simplemma.strategies.dictionaries import DefaultDictionaryFactory

from corpusdb.dictionaries.dictionary import NO_ENTRIES, Dictionary, dictionary, first_of_each_row
from corpusdb.dictionaries.simplemma_files import read_entries


@pytest.mark.parametrize("code", ["en", "id"])
def test_a_dictionary_is_read_as_its_library_reads_it(code):
    sample = dictionary(code).gather_every(97)
    theirs = DefaultDictionaryFactory().get_dictionary(code)
    assert sample["form"].is_sorted()
    assert len(theirs) == len(dictionary(code))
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


@pytest.mark.parametrize("with_index", [False, True])
def test_a_known_word_gets_its_lemma_and_any_other_null(with_index):
    entries = pl.DataFrame({"form": ["cats", "mice", "saw"], "lemma": ["cat", "mouse", "see"]})
    words = pl.Series(["saw", "ant", None, "cats", "", "zebra", "saw", "mic"])
    lemmas = Dictionary(entries, with_index).lemmas(words)
    assert lemmas.to_list() == ["see", None, None, "cat", None, None, "see", None]
    assert Dictionary(NO_ENTRIES, with_index).lemmas(words).null_count() == len(words)


def test_each_row_gets_the_first_of_its_values():
    spread = first_of_each_row(pl.Series(["a", "b", "c"]), rows=np.array([0, 2, 2]), length=4)
    assert spread.to_list() == ["a", None, "b", None]
