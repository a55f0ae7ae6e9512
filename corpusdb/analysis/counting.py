"""Counting in Polars, a shard at a time."""

from collections.abc import Iterable

import polars as pl
import pyarrow as pa

from corpusdb.native.arrays import Array

_MAX_UNMERGED_ROWS = 3_000_000


def count_codes(codes: Array, rows: pa.Table) -> pl.DataFrame:
    """Count the codes of a dictionary column of some rows: `code` and `n`, in any order.

    The rows are tokens, or else a shard's word counts, each of which stands for `n` tokens. Counting codes and then
    looking up their strings is much faster than counting strings.
    """
    column = pl.Series("code", codes)
    if "n" in rows.column_names:
        weights = pl.Series("n", rows["n"]).cast(pl.Int64)
        return pl.DataFrame([column, weights]).group_by("code").sum()
    runs = column.sort().rle().struct.unnest()  # for many distinct codes, this is faster than `value_counts`
    return runs.select(code="value", n=pl.col("len").cast(pl.Int64))


def sum_counts(parts: Iterable[pl.DataFrame], key: str) -> pl.DataFrame:
    """Add up tables of a string column `key` and a count `n`: one row per key, in any order.

    Parts are merged whenever they have outgrown the result so far, so memory follows the number of distinct keys.
    """
    merged = pl.DataFrame(schema={key: pl.String, "n": pl.Int64})
    unmerged = []
    unmerged_rows = 0
    for part in parts:
        unmerged.append(part)
        unmerged_rows += len(part)
        if unmerged_rows > _MAX_UNMERGED_ROWS + len(merged):
            merged = _merge([merged, *unmerged], key)
            unmerged = []
            unmerged_rows = 0
    return _merge([merged, *unmerged], key)


def _merge(parts: list[pl.DataFrame], key: str) -> pl.DataFrame:
    return pl.concat(parts, how="diagonal_relaxed").group_by(key).sum()
