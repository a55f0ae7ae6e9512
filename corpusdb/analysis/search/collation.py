"""The order of words in a dictionary: Unicode's collation, from the ICU library inside DuckDB."""

from functools import cache

import polars as pl
import pyarrow as pa

from corpusdb.languages.pack import without_region
from corpusdb.native.arrays import one_chunk
from corpusdb.store.database import connect, literal
from corpusdb.text.spelling import normalise

_ANY_LANGUAGE = "root"


def sort_keys(words: pl.Series, lang: str) -> pa.Array:
    """Bytes for each word, which sort as a dictionary of the language would, whatever the case. No byte is 0."""
    spellings = normalise(words).str.to_lowercase().to_frame("word")
    with connect(threads=1) as connection:
        keys = connection.from_arrow(spellings.to_arrow()).project(
            f"unhex(icu_sort_key(word, {literal(_locale(lang))}))"
        )
        return one_chunk(keys.to_arrow_table().column(0)).cast(pa.large_binary())


@cache
def _locale(lang: str) -> str:
    """ICU's name for a corpus's language, if it has an order for it."""
    code = without_region(lang)
    with connect(threads=1) as connection:
        known = [name for (name,) in connection.sql("pragma collations").fetchall()]
    return code if code in known else _ANY_LANGUAGE
