import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.analysis.search import token_classes
from corpusdb.analysis.search.automaton import compile_pattern
from corpusdb.analysis.search.syntax import Atom, Series
from corpusdb.text.spelling import normalise


@pytest.mark.parametrize("limit", [1, 1000])
def test_both_ways_of_combining_attributes_find_the_same(small, monkeypatch, limit):
    monkeypatch.setattr(token_classes, "_MAX_COMBINATIONS", limit)
    found = small.search('[tag="DET" & word!="A"] [tag="ADJ" | lemma="cat|dog"]')
    assert found["match"].to_list() == ["The old", "a cat", "the dog"]


@pytest.mark.parametrize(("word_bits", "tag_bits"), [(8, 0), (9, 0), (4, 4), (5, 4), (8, 1), (1, 9)])
def test_classes_stay_apart_whether_or_not_they_fit_a_byte(word_bits, tag_bits):
    """Each test is passed by the rows that have one bit of their number set, so a row's states are its number."""
    numbers = range(1 << (word_bits + tag_bits))
    binary = [f"{number:020b}"[::-1] for number in numbers]
    attributes = ["word"] * word_bits + ["tag"] * tag_bits
    atoms = [Atom(attribute, f".{{{bit}}}1.*") for bit, attribute in enumerate(attributes)]
    rows = pa.table({"word": binary, "tag": binary})
    classes = token_classes.classify(rows, compile_pattern("", Series(tuple(atoms))))
    assert classes.states[classes.ids].tolist() == list(numbers)


@given(st.lists(st.text() | st.text("a-;#39& \n’") | st.sampled_from(["", "&amp;", "co-\nop", "ﬁn"])))
def test_every_string_that_normalising_changes_counts_as_unusual(strings):
    changed = (normalise(pl.Series(strings, dtype=pl.String)) != pl.Series(strings, dtype=pl.String)).arg_true()
    assert set(changed) <= set(token_classes._unusual_rows(pa.array(strings, pa.string())))
