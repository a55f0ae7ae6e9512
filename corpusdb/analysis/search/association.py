"""Collocates and keywords. Words are counted in lower case, and lemmas as they are."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.analysis.search import measures
from corpusdb.analysis.search.concordance import MAX_WIDTH, reaches
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import nearest
from corpusdb.analysis.search.working import added_up, results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.native.arrays import concatenated_ranges, dictionary_encode
from corpusdb.store.shards import Shard
from corpusdb.text.spelling import normalise


@dataclass(frozen=True)
class Items:
    """What is counted: words or lemmas, perhaps only with one tag."""

    by: str
    tag: str | None = None

    def check(self, scope: Scope) -> None:
        for name in self.names:
            scope.require(name)
        if self.tag and self.tag not in scope.tags:
            raise UsageError(f'there is no tag "{self.tag}". {nearest(self.tag, scope.tags)}')

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([self.by, *["tag"] * bool(self.tag)]))

    def tally(self, rows: pa.Table, name: str) -> pl.DataFrame:
        """A row counts `n` times, if it has that column."""
        if self.tag:
            codes, tags = dictionary_encode(rows["tag"])
            rows = rows.filter((pl.Series(tags) == self.tag).to_numpy()[codes])
        codes, values = dictionary_encode(rows[self.by])
        counts = np.bincount(codes, rows["n"].to_numpy() if "n" in rows.column_names else None, len(values))
        return pl.DataFrame({"item": values, name: counts.astype(np.int64)}).filter(pl.col(name) > 0)

    def merged(self, counts: pl.DataFrame) -> pl.DataFrame:
        items = normalise(counts["item"])
        return counts.with_columns(item=items.str.to_lowercase() if self.by == "word" else items).group_by("item").sum()


def _totals(scope: Scope, items: Items, shard: Shard) -> tuple[pl.DataFrame, int]:
    counts = scope.counts(shard, items.names) if scope.is_whole(shard) else None
    rows = scope.read(shard, items.names) if counts is None else counts
    return items.tally(rows, "total"), len(rows) if counts is None else shard.size


def totals(scope: Scope, items: Items, executor: Executor) -> tuple[pl.DataFrame, int]:
    """Each item's `total`, and the tokens in scope."""
    sizes = []

    def parts() -> Iterator[pl.DataFrame]:
        for part, size in results(executor, partial(_totals, scope, items), scope.shards()):
            sizes.append(size)
            yield part

    counts = added_up(parts(), "item", "total")
    return items.merged(counts), sum(sizes)


def _neighbours(query: Query, items: Items, left: int, right: int, shard: Shard) -> pl.DataFrame:
    """The row with no item counts the matches themselves."""
    if not query.may_match(shard):
        return pl.DataFrame()
    tokens = query.scope.read(shard, {*query.attributes, *items.names, "position"})
    begins, ends = query.spans(tokens)
    before, after = reaches(tokens, begins, ends, left, right)
    rows = np.concatenate([concatenated_ranges(begins - before, before), concatenated_ranges(ends, after)])
    matches = pl.DataFrame({"item": [None], "n": [len(begins)]}, {"item": pl.String, "n": pl.Int64})
    return pl.concat([items.tally(tokens.select(items.names).take(rows), "n"), matches])


def collocates(query: Query, items: Items, left: int, right: int, executor: Executor) -> pl.DataFrame:
    items.check(query.scope)
    if min(left, right) < 0 or not 0 < max(left, right) <= MAX_WIDTH:
        raise UsageError(f"--left and --right are each 0 to {MAX_WIDTH}, and not both 0.")
    parts = results(executor, partial(_neighbours, query, items, left, right), query.scope.shards())
    joint = added_up(parts, "item", "n")
    node = joint.filter(pl.col("item").is_null())["n"].sum()
    everyone, tokens = totals(query.scope, items, executor)
    counts = items.merged(joint.drop_nulls("item")).join(everyone, on="item")
    scores = measures.association(
        pl.col("n").cast(pl.Float64), float(node), pl.col("total").cast(pl.Float64), tokens or 1
    )
    return counts.select(collocate="item", n="n", **scores, total="total")


def keywords(scope: Scope, against: Scope | None, items: Items, executor: Executor) -> pl.DataFrame:
    """The items that are commoner in the scope than in the other one, or else than in the rest of its corpus."""
    for side in scope, against or scope:
        items.check(side)
    reference = totals(against or replace(scope, chosen=None), items, executor)
    return compared(totals(scope, items, executor), reference, is_part=not against)


def compared(target: tuple[pl.DataFrame, int], reference: tuple[pl.DataFrame, int], is_part: bool) -> pl.DataFrame:
    """Each is what `totals` gives. If the target is a part of the reference, it is taken out of it."""
    (own, tokens), (other, reference_tokens) = target, reference
    counts = own.join(other, on="item", how="left").select(
        "item", n="total", reference_n=pl.col("total_right").fill_null(0)
    )
    if is_part:
        counts, reference_tokens = counts.with_columns(pl.col("reference_n") - pl.col("n")), reference_tokens - tokens
    if not tokens or not reference_tokens:
        raise UsageError("one side of the comparison has no tokens. --where must choose some documents, but not all.")
    n, reference_n = pl.col("n").cast(pl.Float64), pl.col("reference_n").cast(pl.Float64)
    scores = measures.keyness(n, tokens, reference_n, reference_tokens)
    commoner = counts.filter(n / tokens > reference_n / reference_tokens)
    return commoner.select(keyword="item", n="n", reference_n="reference_n", **scores)


def top(rows: pl.DataFrame, measure: str, min_count: int, limit: int | None) -> pl.DataFrame:
    if measure not in rows.columns[1:]:
        raise UsageError(f'cannot sort by "{measure}". {nearest(measure, rows.columns[1:])}')
    ordered = rows.filter(pl.col("n") >= min_count).sort(measure, rows.columns[0], descending=[True, False])
    return ordered.head(limit) if limit else ordered
