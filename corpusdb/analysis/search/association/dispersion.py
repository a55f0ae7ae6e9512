"""Counting each item's tokens, and the documents in which it stands.

A shard counts its own documents. One that is spread over several shards would so be counted in each, and the driver
takes those repeats off again. For that it holds the items of the documents that are under way, and of no others.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import polars as pl

from corpusdb.analysis.counting import sum_counts
from corpusdb.analysis.search.association.items import Items
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.shards import IDS_PER_SOURCE, Shard


class Totals(NamedTuple):
    """The items in some text, and the size of that text."""

    items: pl.DataFrame  # one row per `item`, with its tokens `n` and its `documents`
    tokens: int  # of any tag
    documents: int  # that have any token

    def without(self, part: "Totals") -> "Totals":
        """What is left when some of the documents are taken away."""
        negated = part.items.with_columns(-pl.col("n", "documents"))
        items = pl.concat([self.items, negated]).group_by("item").sum()
        return Totals(items, tokens=self.tokens - part.tokens, documents=self.documents - part.documents)


class _Document(NamedTuple):
    """A document, as far as it has been read."""

    doc_id: int
    items: pl.Series  # distinct

    @property
    def source(self) -> int:
        return self.doc_id // IDS_PER_SOURCE


class _ShardTotals(NamedTuple):
    """A shard's own totals, and the two of its documents that other shards may have parts of."""

    totals: Totals
    first: _Document
    last: _Document


def count_totals(scope: Scope, items: Items, executor: Executor) -> Totals:
    """Count the items among all the tokens in scope."""
    sizes: Counter[str] = Counter()

    def tables() -> Iterator[pl.DataFrame]:
        yield pl.DataFrame(schema={"documents": pl.Int64})
        for part in _totals_by_shard(scope, items, executor):
            sizes.update(tokens=part.tokens, documents=part.documents)
            yield part.items

    counts = sum_counts(tables(), key="item")
    return Totals(counts, tokens=sizes["tokens"], documents=sizes["documents"])


def _totals_by_shard(scope: Scope, items: Items, executor: Executor) -> Iterator[Totals]:
    """What each shard adds to those before it."""
    shards = scope.shards()
    parts = stream_results(executor, partial(_count_shard, scope, items), shards)
    under_way: dict[int, _Document] = {}  # by source, whose shards come in order
    for shard, part in zip(shards, parts, strict=True):
        if part is None:
            continue
        totals, first, last = part
        earlier = under_way.pop(first.source, None)
        if earlier and earlier.doc_id == first.doc_id:
            totals = _without_repeats(totals, first=first, earlier=earlier)
            if last.doc_id == earlier.doc_id:
                last = last._replace(items=pl.concat([earlier.items, last.items]).unique())
        if scope.corpus.source(last.source).shards[-1] != shard.name:
            under_way[last.source] = last
        yield totals


def _without_repeats(totals: Totals, first: _Document, earlier: _Document) -> Totals:
    """A shard's totals, less what was counted for the `earlier` part of its `first` document."""
    repeated = first.items.filter(first.items.is_in(earlier.items.implode()))
    is_repeated = pl.col("item").is_in(repeated.implode())
    items = totals.items.with_columns(pl.col("documents") - is_repeated)
    return totals._replace(items=items, documents=totals.documents - 1)


def _count_shard(scope: Scope, items: Items, shard: Shard) -> _ShardTotals | None:
    """None if the shard has no token in scope."""
    tokens = scope.read(shard, [*items.attributes, "doc_id"])
    if not len(tokens):
        return None
    doc_ids = pl.Series(tokens["doc_id"])
    chosen = items.among(tokens.append_column("document", doc_ids.rle_id().to_arrow()))  # numbered from 0

    # Spellings are merged first, or else a document with "The" and "the" would count twice.
    value_of_token, values = dictionary_encode(chosen[items.by])
    code_of_value, distinct_items = dictionary_encode(items.spell(pl.Series(values)).to_arrow())
    names = pl.Series("item", distinct_items)
    pairs = _count_pairs(pl.Series(chosen["document"]), code_of_value[value_of_token], code_count=len(names))
    counts = pairs.group_by("code").agg(pl.col("n").sum(), documents=pl.len().cast(pl.Int64))
    counts = counts.select(names.gather(counts["code"]), "n", "documents")

    documents = len(doc_ids.rle())
    first_codes = pairs.filter(document=0)["code"]
    last_codes = pairs.filter(document=documents - 1)["code"]
    return _ShardTotals(
        totals=Totals(counts, tokens=len(tokens), documents=documents),
        first=_Document(doc_ids[0], names.gather(first_codes)),
        last=_Document(doc_ids[-1], names.gather(last_codes)),
    )


def _count_pairs(documents: pl.Series, codes: Array, code_count: int) -> pl.DataFrame:
    """One row per `document` and `code`, with its tokens `n`. Sorting one number is far faster than grouping by two."""
    keys = documents.cast(pl.Int64) * code_count + pl.Series(codes)
    runs = keys.shrink_dtype().sort().rle().struct.unnest()
    key = pl.col("value").cast(pl.Int64)
    return runs.select(document=key // code_count, code=key % code_count, n=pl.col("len").cast(pl.Int64))
