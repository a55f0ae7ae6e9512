"""Keywords: the items that are commoner in one text, the target, than in another, the reference."""

from dataclasses import replace

import polars as pl

from corpusdb.analysis.search.association import measures
from corpusdb.analysis.search.association.dispersion import Totals, count_totals
from corpusdb.analysis.search.association.items import Items
from corpusdb.analysis.search.scope import Scope
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.ingest.guards import ROUNDING, Limit


def find_keywords(
    scope: Scope, against: Scope | None, items: Items, min_documents: str | float | None, executor: Executor
) -> pl.DataFrame:
    """The keywords of a scope against another one, or else against the rest of its own corpus.

    `min_documents` is a number or a share of the scope's documents, as the user gave it.
    """
    limit = Limit.of("--min-documents", min_documents)
    if against:
        items.check(against)
    target = count_totals(scope, items, executor)
    if against:
        reference = count_totals(against, items, executor)
    else:
        reference = count_totals(replace(scope, chosen=None), items, executor).without(target)
    keywords = compare(target, reference)
    if not limit:
        return keywords
    documents = pl.col("documents")
    spread = documents / target.documents if limit.is_share else documents
    return keywords.filter(spread >= limit.most - ROUNDING)


def compare(target: Totals, reference: Totals) -> pl.DataFrame:
    """One row per `keyword`, in any order, with its counts on both sides and the measures."""
    if not target.tokens or not reference.tokens:
        raise UsageError("one side of the comparison has no tokens. --where must choose some documents, but not all.")
    reference_items = reference.items.rename({"n": "reference_n", "documents": "reference_documents"})
    counts = target.items.join(reference_items, on="item", how="left").fill_null(0)
    by_tokens = measures.Comparison(
        n=pl.col("n").cast(pl.Float64),
        size=target.tokens,
        reference_n=pl.col("reference_n").cast(pl.Float64),
        reference_size=reference.tokens,
    )
    by_documents = measures.Comparison(
        n=pl.col("documents").cast(pl.Float64),
        size=target.documents,
        reference_n=pl.col("reference_documents").cast(pl.Float64),
        reference_size=reference.documents,
    )
    return counts.filter(by_tokens.direction() > 0).select(
        keyword="item",
        n="n",
        reference_n="reference_n",
        log_likelihood=by_tokens.log_likelihood(),
        log_ratio=by_tokens.log_ratio(),
        documents="documents",
        reference_documents="reference_documents",
        text_dispersion=by_documents.log_likelihood(),
    )
