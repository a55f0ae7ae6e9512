"""Words that stand for two, such as a preposition fused with an article.

They are tagged as two, and take the first tag.
"""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.casing import LOWER, cases
from corpusdb.text.sentences import Sentences, index_in


def table_of(contractions: dict[str, list[str]]) -> pl.DataFrame:
    rows = [(word, *parts) for word, parts in contractions.items()]
    return pl.DataFrame(rows, dict.fromkeys(["word", "first", "second"], pl.String), orient="row")


def expand(text: Sentences, contractions: pl.DataFrame) -> tuple[Sentences, Array | slice]:
    """The text with each contraction written out, and where each of the old tokens now stands."""
    rows = index_in(text.words, contractions["word"]) if len(contractions) else np.zeros(0, np.int32)
    fused = np.flatnonzero(rows >= 0)
    if not len(fused):
        return text, slice(None)
    parts = contractions[rows[fused]].with_columns(lower=cases(text.forms.gather(fused)) == LOWER)
    firsts = parts.select(pl.when("lower").then("first").otherwise(pl.col("first").str.to_titlecase())).to_series()
    forms = pl.concat([text.forms.clone().scatter(fused, firsts), parts["second"].rename("form")])
    second_of_form = np.zeros(len(rows), np.int32)
    second_of_form[fused] = len(rows) + np.arange(len(fused))
    at = np.flatnonzero((rows >= 0)[text.ids])
    ids = np.insert(text.ids, at + 1, second_of_form[text.ids[at]])
    places = np.delete(np.arange(len(ids), dtype=np.int32), at + 1 + np.arange(len(at)))
    return Sentences(forms, ids, text.sentence_offsets + np.searchsorted(at, text.sentence_offsets)), places
