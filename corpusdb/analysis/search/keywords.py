"""Keywords: the items that are commoner in one text, the target, than in another, the reference."""

from dataclasses import replace

import polars as pl

from corpusdb.analysis.search import measures
from corpusdb.analysis.search.association import Counts, Items, count_totals
from corpusdb.analysis.search.scope import Scope
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError


def find_keywords(scope: Scope, against: Scope | None, items: Items, executor: Executor) -> pl.DataFrame:
    """The keywords of a scope against another one, or else against the rest of its own corpus."""
    items.check(scope)
    if against:
        items.check(against)
        reference = count_totals(against, items, executor)
        return compare(count_totals(scope, items, executor), reference)
    whole = count_totals(replace(scope, chosen=None), items, executor)
    return compare_with_rest(count_totals(scope, items, executor), whole)


def compare_with_rest(part: Counts, whole: Counts) -> pl.DataFrame:
    """The same as `compare`, where the reference is what is left of a whole without the part."""
    counts = _side_by_side(part, whole).with_columns(reference_n=pl.col("reference_n") - pl.col("n"))
    return _score(counts, tokens=part.size, reference_tokens=whole.size - part.size)


def compare(target: Counts, reference: Counts) -> pl.DataFrame:
    """One row per `keyword`, in any order: its counts `n` and `reference_n`, and the measures."""
    return _score(_side_by_side(target, reference), tokens=target.size, reference_tokens=reference.size)


def _side_by_side(target: Counts, reference: Counts) -> pl.DataFrame:
    """One row per item of the target, with `n` and `reference_n`."""
    counts = target.items.join(reference.items.rename({"n": "reference_n"}), on="item", how="left")
    return counts.with_columns(pl.col("reference_n").fill_null(0))


def _score(counts: pl.DataFrame, tokens: int, reference_tokens: int) -> pl.DataFrame:
    """Keep the items that are commoner in the target, and add the measures."""
    if not tokens or not reference_tokens:
        raise UsageError("one side of the comparison has no tokens. --where must choose some documents, but not all.")
    table = measures.Comparison(
        n=pl.col("n").cast(pl.Float64),
        tokens=tokens,
        reference_n=pl.col("reference_n").cast(pl.Float64),
        reference_tokens=reference_tokens,
    )
    return counts.filter(table.is_commoner()).select(
        keyword="item",
        n="n",
        reference_n="reference_n",
        log_likelihood=table.log_likelihood(),
        log_ratio=table.log_ratio(),
    )
