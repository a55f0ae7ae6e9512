"""Words that stand for two, such as Spanish "del" for "de el". They are tagged as those two, and take the first tag."""

from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.native.arrays import Array
from corpusdb.text.casing import LOWER, cases
from corpusdb.text.sentences import Sentences, index_in


class Rewritten(NamedTuple):
    """A text as the model reads it."""

    text: Sentences
    original_tokens: Array | slice  # where each token of the original text now stands


def table_of(contractions: dict[str, list[str]]) -> pl.DataFrame:
    rows = [(word, *parts) for word, parts in contractions.items()]
    return pl.DataFrame(rows, dict.fromkeys(["word", "first", "second"], pl.String), orient="row")


def expand(text: Sentences, contractions: pl.DataFrame) -> Rewritten:
    """Write out each contraction: its form becomes the first word, and a new token follows with the second."""
    unchanged = Rewritten(text, slice(None))
    if contractions.is_empty():
        return unchanged
    contraction_of_form = index_in(text.words, contractions["word"])
    is_fused = contraction_of_form >= 0
    fused_forms = np.flatnonzero(is_fused)
    if not len(fused_forms):
        return unchanged

    parts = contractions[contraction_of_form[fused_forms]]
    is_lower_case = pl.Series(cases(text.forms.gather(fused_forms)) == LOWER)
    first_words = parts["first"].zip_with(is_lower_case, parts["first"].str.to_titlecase())
    forms = pl.concat([text.forms.clone().scatter(fused_forms, first_words), parts["second"].rename("form")])
    second_of_form = np.zeros(len(text.forms), np.int32)
    second_of_form[fused_forms] = len(text.forms) + np.arange(len(fused_forms))

    fused_tokens = np.flatnonzero(is_fused[text.ids])
    ids = np.insert(text.ids, fused_tokens + 1, second_of_form[text.ids[fused_tokens]])
    new_tokens = fused_tokens + 1 + np.arange(len(fused_tokens))
    original_tokens = np.delete(np.arange(len(ids), dtype=np.int32), new_tokens)
    sentence_offsets = text.sentence_offsets + np.searchsorted(fused_tokens, text.sentence_offsets)
    return Rewritten(Sentences(forms, ids, sentence_offsets), original_tokens)
