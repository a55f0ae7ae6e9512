"""Collocates: the items that stand near a query's matches, and how strongly they are drawn there."""

from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from corpusdb.analysis.search import measures
from corpusdb.analysis.search.association import Counts, Items, count_totals
from corpusdb.analysis.search.query import MAX_WIDTH, Query
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.store.shards import Shard


class Window(NamedTuple):
    """How many tokens before and after a match are near it. A window stops at the edges of its sentence."""

    left: int
    right: int


def find_collocates(query: Query, items: Items, window: Window, executor: Executor) -> pl.DataFrame:
    """One row per `collocate`, in any order: its count `n` in the windows, the measures, and its `total` in scope."""
    items.check(query.scope)
    if min(window) < 0 or not 0 < max(window) <= MAX_WIDTH:
        raise UsageError(f"--left and --right are each 0 to {MAX_WIDTH}, and not both 0.")
    count_shard = partial(_count_in_windows, query, items, window)
    near = items.add_up(stream_results(executor, count_shard, query.scope.shards()))
    everywhere = count_totals(query.scope, items, executor)

    counts = near.items.join(everywhere.items.rename({"n": "total"}), on="item")
    table = measures.Cooccurrence(
        joint=pl.col("n").cast(pl.Float64),
        node=float(near.size),
        collocate=pl.col("total").cast(pl.Float64),
        tokens=max(everywhere.size, 1),
    )
    return counts.select(
        collocate="item",
        n="n",
        log_dice=table.log_dice(),
        mi=table.mutual_information(),
        t_score=table.t_score(),
        log_likelihood=table.log_likelihood(),
        total="total",
    )


def _count_in_windows(query: Query, items: Items, window: Window, shard: Shard) -> Counts:
    """Count the items near the shard's matches. A token in two windows counts twice."""
    if not query.may_match(shard):
        return Counts(pl.DataFrame(), size=0)
    tokens = query.read(shard, also=items.attributes)
    matches = query.matches(tokens)
    before, after = matches.contexts(tokens, left=window.left, right=window.right)
    rows = np.concatenate([before.rows(), after.rows()])
    neighbours = tokens.select(items.attributes).take(rows)
    return Counts(items.count(neighbours), size=len(matches.starts))
