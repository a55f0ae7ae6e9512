"""A shard's word counts: a row per form and tag, with its tokens (`n`) and those that stand mid-sentence (`middle`)."""

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import dictionary_encode, one_chunk
from corpusdb.native.pairs import counts_of, pairs_of
from corpusdb.store.columns import ANNOTATIONS, TAG
from corpusdb.text.casing import MIDDLE, places
from corpusdb.text.sentences import Sentences

COUNTED = ["form", *(annotation.stored_name for annotation in ANNOTATIONS if annotation.is_per_word)]


def word_counts(tokens: pa.Table, text: Sentences) -> pa.Table:
    """Count token rows, of which `text` is made too. The result has those columns of `COUNTED` that they have."""
    if TAG.is_in(tokens):
        tags, _ = dictionary_encode(tokens[TAG.stored_name])
    else:
        tags = np.zeros(len(text), np.int32)
    pairs = text.pairs or pairs_of(text.ids, len(text.forms), tags)
    counts = counts_of(pairs, places(text) == MIDDLE)
    names = [name for name in COUNTED if name in tokens.column_names]
    columns = {name: one_chunk(tokens[name]).take(pairs.first_tokens).cast(pa.string()) for name in names}
    return pa.table(columns | {"n": counts[:, 0], "middle": counts[:, 1]})
