"""A shard's word counts: a row per form and tag, with its lemma, its tokens (`n`) and those that stand mid-sentence."""

import numpy as np
import pyarrow as pa

from corpusdb.native.arrays import dictionary_encode, one_chunk
from corpusdb.native.pairs import counts_of, pairs_of
from corpusdb.store.columns import LEMMA
from corpusdb.text.casing import MIDDLE, places
from corpusdb.text.sentences import Sentences

COUNTED = ["form", "tag", LEMMA.stored_name]


def word_counts(tokens: pa.Table, text: Sentences) -> pa.Table:
    """`text` is made from the same tokens. Of `COUNTED`, the result has the columns that they have."""
    tags = dictionary_encode(tokens["tag"])[0] if "tag" in tokens.column_names else np.zeros(len(text), np.int32)
    pairs = text.pairs or pairs_of(text.ids, len(text.forms), tags)
    counts = counts_of(pairs, places(text) == MIDDLE)
    named = {n: one_chunk(tokens[n]).take(pairs.firsts).cast(pa.string()) for n in COUNTED if n in tokens.column_names}
    return pa.table(named | {"n": counts[:, 0], "middle": counts[:, 1]})
