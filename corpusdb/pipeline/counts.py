"""A shard's word counts: a row per form and tag, with its tokens (`n`) and those that stand mid-sentence."""

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.text.arrays import Array, dictionary_of
from corpusdb.text.casing import MIDDLE, places
from corpusdb.text.sentences import Sentences


def word_counts(tokens: pa.Table, text: Sentences) -> pa.Table:
    """`text` is made from the same tokens. Untagged ones give no column `tag`."""
    forms, is_tagged = dictionary_of(tokens["form"])[1], "tag" in tokens.column_names
    tag_ids, tags = dictionary_of(tokens["tag"]) if is_tagged else (np.zeros(1, np.int32), pa.nulls(1))
    # Sorting one small integer a token is quicker than grouping by three.
    keys: Array = np.multiply(text.ids, len(tags), dtype=np.int32 if len(forms) * len(tags) < 2**30 else np.int64)
    keys += tag_ids
    keys += keys
    keys += places(text) == MIDDLE
    keys.sort()
    runs = pl.Series(keys).rle().struct.unnest()
    pairs = (
        runs.select(pair=(pl.col("value") // 2).set_sorted(), n="len", middle=pl.col("value") % 2 * pl.col("len"))
        .group_by("pair", maintain_order=True)
        .agg(pl.col("n", "middle").sum().cast(pl.Int32))
    )
    form, tag = np.divmod(pairs["pair"].to_numpy(), max(1, len(tags)))
    named = {"form": forms.take(form)} | ({"tag": tags.take(tag)} if is_tagged else {})
    return pa.table(named | {name: pairs[name].to_arrow() for name in ("n", "middle")})
