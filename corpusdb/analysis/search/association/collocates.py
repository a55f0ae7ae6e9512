"""Collocates: the items that stand near a query's matches, and how strongly they are drawn there.

Tokens are counted as Evert (2008) does for windows. The matches' own tokens are left out of every count, and a token
that lies in two windows counts once. `slow_collocates` in tests/analysis/search/association/ is the plain reference.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis.search.association import measures
from corpusdb.analysis.search.association.items import Items
from corpusdb.analysis.search.query import MAX_WIDTH, Query, Spans
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.native.arrays import Array
from corpusdb.store.shards import Shard


class Window(NamedTuple):
    """How many tokens before and after a match are near it. A window stops at the edges of its sentence."""

    left: int
    right: int


class Collocates(NamedTuple):
    """What stands near a query's matches."""

    rows: pl.DataFrame  # in any order: a `collocate`, its count `n` in the windows, the measures, and its `total`
    matches: int


class _Counts(NamedTuple):
    """What a shard adds to the measures. The numbers of tokens are of any tag."""

    items: pl.DataFrame  # rows of an `item` as written, with parts of its `n` and its `total`
    tokens: int  # outside the matches
    window_tokens: int = 0
    matches: int = 0


def find_collocates(query: Query, items: Items, window: Window, executor: Executor) -> Collocates:
    """Count the items near a query's matches and everywhere, and compare the two."""
    if min(window) < 0 or not 0 < max(window) <= MAX_WIDTH:
        raise UsageError(f"--left and --right are each 0 to {MAX_WIDTH}, and not both 0.")
    sizes: Counter[str] = Counter()

    def tables() -> Iterator[pl.DataFrame]:
        yield pl.DataFrame(schema={"total": pl.Int64})
        for part in stream_results(executor, partial(_count_shard, query, items, window), query.scope.shards()):
            sizes.update(tokens=part.tokens, window_tokens=part.window_tokens, matches=part.matches)
            yield part.items

    counts = items.add_up(tables()).filter(pl.col("n") > 0)
    table = measures.Cooccurrence(
        joint=pl.col("n").cast(pl.Float64),
        collocate=pl.col("total").cast(pl.Float64),
        matches=sizes["matches"],
        window_tokens=sizes["window_tokens"],
        tokens=sizes["tokens"],
    )
    rows = counts.select(
        collocate="item",
        n="n",
        log_dice=table.log_dice(),
        mi=table.mutual_information(),
        t_score=table.t_score(),
        log_likelihood=table.log_likelihood(),
        total="total",
    )
    return Collocates(rows, matches=sizes["matches"])


def _count_shard(query: Query, items: Items, window: Window, shard: Shard) -> _Counts:
    """The totals come from the stored word counts where those will do, and the matches' tokens are then taken off."""
    everything = query.scope.read_for_counting(shard, items.attributes)
    size = shard.size if "n" in everything.column_names else len(everything)
    totals = items.count(everything).rename({"n": "total"})
    if not query.may_match(shard):
        return _Counts(totals, tokens=size)

    tokens = query.read(shard, also=items.attributes)
    matches = query.matches(tokens)
    own_rows = matches.without_overlaps().rows()
    window_rows = _rows_near(matches, tokens, window=window, own_rows=own_rows)
    values = tokens.select(items.attributes)
    near = items.count(values.take(window_rows))
    own = items.count(values.take(own_rows)).select("item", total=-pl.col("n"))
    return _Counts(
        items=pl.concat([totals, own, near], how="diagonal_relaxed"),
        tokens=size - len(own_rows),
        window_tokens=len(window_rows),
        matches=len(matches.starts),
    )


def _rows_near(matches: Spans, tokens: pa.Table, window: Window, own_rows: Array) -> Array:
    """The rows that lie in any match's window and in no match, each once."""
    before, after = matches.contexts(tokens, left=window.left, right=window.right)
    rows = Spans(before.starts, after.ends).without_overlaps().rows()
    is_own = np.zeros(len(tokens), bool)
    is_own[own_rows] = True
    return rows[~is_own[rows]]
