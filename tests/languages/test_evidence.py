"""Each clause of a pack's `dictionary.tsv`."""

from itertools import compress

import numpy as np
import polars as pl
import pytest

from corpusdb import CorpusdbError
from corpusdb.dictionaries.dictionary import Dictionary
from corpusdb.languages.evidence import Evidence, read_dictionary_rules
from corpusdb.languages.pack import Pack
from corpusdb.languages.states import States

LEMMAS = {"cat": "cat", "cats": "cat", "walk": "walk", "walked": "walk", "walks": "walk"}
WORDS = [*LEMMAS, "blorped"]


def words_that_meet(folder, condition):
    (folder / "pack.toml").write_text("")
    (folder / "states.tsv").write_text("N\tNOUN\nV\tVERB\n")
    (folder / "dictionary.tsv").write_text(f"past\t/ed$/ AND KNOWN\nV\t{condition}\n")
    pack = Pack(str(folder))
    [rule] = read_dictionary_rules(pack, States(pack), listed={"cat": np.array([1, 0])}).lower_case
    dictionary = Dictionary.from_entries(pl.DataFrame({"form": list(LEMMAS), "lemma": list(LEMMAS.values())}))
    return " ".join(compress(WORDS, Evidence(dictionary, pl.Series(WORDS)).holds(rule.condition)))


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        ("/ed$/", "walked blorped"),
        ("LEMMA /t$/", "cat cats"),
        ("FAMILY /ed$/", "walk walked walks"),
        ("NOT KNOWN", "blorped"),
        ("BASE", "cat walk"),
        ("HAS s>ed >ed", "walk walks"),
        ("FROM s> ed>s", "cats walks"),
        ("LISTED N", "cat cats"),
        ("NOT past AND NOT BASE", "cats walks blorped"),
    ],
)
def test_a_clause_holds_of_the_words_that_it_describes(tmp_path, condition, expected):
    assert words_that_meet(tmp_path, condition) == expected


def test_an_undefined_name_is_a_mistake(tmp_path):
    with pytest.raises(CorpusdbError, match='line 2: "future" is no test'):
        words_that_meet(tmp_path, "future")
