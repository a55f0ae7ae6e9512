import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.native.arrays import utf8_buffers
from corpusdb.native.string_table import StringTable

# Strings that share their first bytes, at the lengths where the table changes how it compares them.
STRINGS = st.builds(lambda n, end: "a" * n + end, st.sampled_from([0, 7, 10, 15, 254]), st.text("ab\0é", max_size=3))


def series(strings):
    return pl.Series(strings, dtype=pl.String)


def buffers(strings):
    return utf8_buffers(series(strings).to_arrow())


@given(st.lists(st.lists(STRINGS, max_size=40), max_size=4), st.lists(STRINGS, max_size=10))
def test_strings_are_numbered_as_a_dict_would(batches, asked):
    table = StringTable()
    known = {}
    for batch in batches:
        numbers = table.add(*buffers(batch))
        assert numbers.tolist() == [known.setdefault(string, len(known)) for string in batch]
    assert table.strings().to_pylist() == list(known)
    asked = [*asked, None]
    assert table.find(series(asked)).tolist() == [known.get(string, -1) for string in asked]


def test_a_table_that_grows_keeps_its_numbers():
    strings = pl.int_range(50_000, eager=True).cast(pl.String)
    assert StringTable(strings).find(strings).tolist() == list(range(50_000))


@given(st.lists(st.text("aé語😀", max_size=6)), st.sampled_from([-3, -1, 1, 2, 5]))
def test_an_affix_is_found_as_its_own_string_would_be(words, size):
    affixes = [word[-size:] if size > 0 else word[:-size] for word in words]
    table = StringTable(series(affixes[::2]))
    whole_affixes = series([affix if len(affix) == abs(size) else None for affix in affixes])
    assert table.find_affixes(buffers(words), size).tolist() == table.find(whole_affixes).tolist()
