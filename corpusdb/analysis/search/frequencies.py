"""Counting a query's matches: by what they say (`--by`), and by the documents that they are in (`--per`)."""

from functools import partial
from typing import TYPE_CHECKING

import polars as pl
import pyarrow as pa

from corpusdb.analysis.counting import sum_counts
from corpusdb.analysis.search.attributes import attributes_by_cql_name
from corpusdb.analysis.search.concordance import phrases
from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import unknown
from corpusdb.store.manifest import Manifest
from corpusdb.store.shards import Shard
from corpusdb.text.spelling import normalise, with_letters

if TYPE_CHECKING:
    import duckdb

_PER_DOCUMENT_SCHEMA = {"doc_id": pl.Int64, "tokens": pl.UInt32, "n": pl.UInt32}


def frequency_list(query: Query, by: str, executor: Executor) -> pl.DataFrame:
    """One row per distinct `match`, spelled in the attribute `by`, with its count `n`. The commonest comes first."""
    by = attributes_by_cql_name().get(by, by)
    query.scope.require(by)
    parts = stream_results(executor, partial(_count_phrases, query, by), query.scope.shards())
    as_written = sum_counts(parts, key="match")
    spellings = with_letters(normalise(as_written["match"]), query.scope.letters)
    counts = as_written.with_columns(match=spellings).group_by("match").sum()
    return counts.sort("n", "match", descending=[True, False])


def _count_phrases(query: Query, by: str, shard: Shard) -> pl.DataFrame:
    counts = query.matching_word_counts(shard, also=[by])
    if counts is not None:
        return pl.DataFrame({"match": counts[by].cast(pa.string()), "n": counts["n"]})
    if not query.may_match(shard):
        return pl.DataFrame()
    tokens = query.read(shard, also=[by])
    matches = phrases(tokens[by], query.matches(tokens))
    return matches.rename("match").value_counts(name="n")


def distribution(query: Query, manifest: Manifest, column: str, executor: Executor) -> pl.DataFrame:
    """One row per value of a column of `documents`: its matches, its tokens, and the matches per million."""
    from corpusdb.store import catalog  # DuckDB is slow to import

    with catalog.open_views(query.scope.root, manifest, for_query="from documents") as connection:
        sql = sql_for_column("search/distribution", column, connection)
        parts = stream_results(executor, partial(_count_per_document, query), query.scope.shards())
        per_document = pl.concat([pl.DataFrame(schema=_PER_DOCUMENT_SCHEMA), *parts])
        connection.register("found", per_document.to_arrow())
        return connection.sql(sql, params={"corpus": query.scope.name}).pl()


def _count_per_document(query: Query, shard: Shard) -> pl.DataFrame:
    """One row per document of the shard: its `tokens`, and its `n` matches."""
    tokens = query.read(shard, also=["doc_id"])
    doc_ids = pl.Series("doc_id", tokens["doc_id"])
    sizes = doc_ids.rle().struct.unnest().select(doc_id="value", tokens="len")
    matches = doc_ids.gather(query.matches(tokens).starts).value_counts(name="n")
    return sizes.join(matches, on="doc_id", how="left").fill_null(0)


def sql_for_column(query_name: str, column: str, connection: "duckdb.DuckDBPyConnection") -> str:
    """The text of a query in `sql/`, with `$column` replaced by a column of `documents` that the user has named."""
    from corpusdb.store.database import identifier, query_text

    names = connection.sql("from documents").columns
    if column.lower() not in [name.lower() for name in names]:
        raise unknown("column of documents", column, names)
    return query_text(query_name).replace("$column", identifier(column))
