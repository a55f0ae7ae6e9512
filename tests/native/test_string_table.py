import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.native.arrays import utf8_buffers
from corpusdb.native.string_table import StringTable

# Strings that share their first bytes, at the lengths where the table changes how it compares them.
STRINGS = st.builds(lambda n, end: "a" * n + end, st.sampled_from([0, 7, 10, 15, 254]), st.text("ab\0é", max_size=3))


@given(st.lists(st.lists(STRINGS, max_size=40), max_size=4), st.lists(STRINGS, max_size=10))
def test_strings_are_numbered_as_a_dict_would(batches, asked):
    numbering, known = StringTable(), {}
    for batch in batches:
        numbers = numbering.add(*utf8_buffers(pl.Series(batch, dtype=pl.String).to_arrow()))
        assert numbers.tolist() == [known.setdefault(string, len(known)) for string in batch]
    assert numbering.strings().to_pylist() == list(known)
    assert numbering.find(pl.Series([*asked, None], dtype=pl.String)).tolist() == [
        *(known.get(s, -1) for s in asked),
        -1,
    ]


def test_a_table_that_grows_keeps_its_numbers():
    strings = pl.int_range(50_000, eager=True).cast(pl.String)
    assert StringTable(strings).find(strings).tolist() == list(range(50_000))


@given(st.lists(st.text("aé語😀", max_size=6)), st.sampled_from([-3, -1, 1, 2, 5]))
def test_an_affix_is_found_as_its_own_string_would_be(words, size):
    affixes = [word[-size:] if size > 0 else word[:-size] for word in words]
    numbering = StringTable(pl.Series(affixes[::2], dtype=pl.String))
    whole = pl.Series([affix if len(affix) == abs(size) else None for affix in affixes], dtype=pl.String)
    found = numbering.find_affixes(utf8_buffers(pl.Series(words, dtype=pl.String).to_arrow()), size)
    assert found.tolist() == numbering.find(whole).tolist()
