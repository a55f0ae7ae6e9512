"""The features of a word type (section 3.1), and which type a token belongs to."""

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.casing import MIDDLE, places
from corpusdb.text.sentences import Sentences, index_in

SHAPES = {
    "capital": r"^[\p{Lu}\p{Lt}]",
    "digit": r"\p{N}",
    "hyphen": r".-.",
    "punctuation": r"^[^\p{L}\p{N}]+$",
}
SUFFIX_LENGTHS = {"suffix1": 1, "suffix2": 2, "suffix3": 3}
# The sampler takes one length of suffix, since it treats features as independent.
PAPERS_FEATURES = ["suffix3", *SHAPES]
EXTENDED_FEATURES = ["suffix2", *SHAPES]
UNSEEN_WORD_FEATURES = [*SUFFIX_LENGTHS, *SHAPES]


def features(forms: pl.Series, names: list[str]) -> pl.DataFrame:
    """A row for each form and a column for each named feature. All the values are strings."""
    form = pl.col("form")
    shapes = {name: form.str.contains(pattern).cast(pl.String) for name, pattern in SHAPES.items()}
    suffixes = {name: form.str.to_lowercase().str.tail(length) for name, length in SUFFIX_LENGTHS.items()}
    columns = shapes | suffixes
    return forms.rename("form").to_frame().select(columns[name].alias(name) for name in names)


def types_of(text: Sentences, known: pl.Series, folded: pl.Series) -> Array:
    """Each token's index among the `known` forms, or -1.

    `folded` lists the words that are usually in lower case. Such a word loses a capital that tells nothing, as at the
    start of a sentence. In mid-sentence it keeps its capital, unless that spelling is not known.
    """
    as_written = index_in(text.forms, known)
    if folded.is_empty():
        return as_written[text.ids]
    is_folded = text.words.is_in(folded.implode()).to_numpy()
    without_capital = np.where(is_folded, index_in(text.words, known), as_written)
    in_mid_sentence = np.where(as_written >= 0, as_written, without_capital)
    return np.where(places(text) == MIDDLE, in_mid_sentence[text.ids], without_capital[text.ids])
