import polars as pl
import pytest

from corpusdb.methods.common.lemma_rivals import better_lemmas

REGULAR = [(f"{stem}i", f"{stem}o", 5) for stem in ("gatt", "libr", "mond", "tavol", "camp", "vent")]


@pytest.mark.parametrize(
    ("others", "changed"),
    [
        ([("lavoro", "lavoro", 30)], [("lavori", "NOUN", "lavoro")]),
        ([("lavoro", "lavoro", 30), ("lavorio", "lavorio", 5)], []),  # the corpus has the first lemma too
        ([("lavoro", "lavoro", 2)], []),  # and here hardly the rival
    ],
)
def test_a_lemma_that_the_corpus_lacks_gives_way_to_one_that_it_has(others, changed):
    pairs = pl.DataFrame([*REGULAR, ("lavori", "lavorio", 20), *others], ["form", "lemma", "n"], orient="row")
    assert better_lemmas(pairs.with_columns(tag=pl.lit("NOUN"))).rows() == changed
