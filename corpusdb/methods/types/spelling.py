"""The features of a word type, and which type a token belongs to."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.casing import MIDDLE, places
from corpusdb.text.sentences import Sentences, index_in

SHAPES = {"capital": r"^[\p{Lu}\p{Lt}]", "digit": r"\p{N}", "hyphen": r".-.", "punctuation": r"^[^\p{L}\p{N}]+$"}
PAPERS = ["suffix3", *SHAPES]
EXTENDED = ["suffix2", *SHAPES]
FOR_UNSEEN = ["suffix1", "suffix2", "suffix3", *SHAPES]


def features(forms: pl.Series, names: list[str]) -> pl.DataFrame:
    form = pl.col("form")
    columns = {name: form.str.contains(pattern).cast(pl.String) for name, pattern in SHAPES.items()}
    columns |= {f"suffix{size}": form.str.to_lowercase().str.tail(size) for size in (1, 2, 3)}
    return forms.rename("form").to_frame().select(columns[name].alias(name) for name in names)


def types_of(text: Sentences, known: pl.Series, folded: pl.Series) -> Array:
    """Each token's index in `known`, or -1. Where a capital tells nothing, the words in `folded` lose it."""
    own = index_in(text.forms, known)
    if folded.is_empty():
        return own[text.ids]
    lower = np.where(text.words.is_in(folded.implode()).to_numpy(), index_in(text.words, known), own)
    return np.where(places(text) == MIDDLE, np.where(own < 0, lower, own)[text.ids], lower[text.ids])
