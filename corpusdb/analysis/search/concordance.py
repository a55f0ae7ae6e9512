"""Matches as lines with their context, as a frequency list, and as frequencies in parts of the corpus."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.analysis.search.query import Query
from corpusdb.analysis.search.working import added_up, results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError, unknown
from corpusdb.native.arrays import Array, concatenated_ranges, offsets_of, one_chunk, splitmix64
from corpusdb.store import catalog
from corpusdb.store.database import identifier, query_text
from corpusdb.store.manifest import Manifest
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import ShardSlice, documents_of, slices_of
from corpusdb.text.sentences import sentence_offsets_of
from corpusdb.text.spelling import normalise

LINES = pl.Schema(
    dict.fromkeys(["before", "match", "after"], pl.String)
    | {"doc_id": pl.Int64, "id": pl.String, "sentence": pl.Int64, "position": pl.Int32, "length": pl.Int32}
)
_PLACE = ["doc_id", "sentence", "position"]
MAX_WIDTH = 1_000


@dataclass(frozen=True)
class Page:
    """Which lines are wanted."""

    limit: int | None
    width: int
    sort: str | None = None  # left or right
    random: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.sort not in (None, "left", "right"):
            raise UsageError(f'sort by left or right, not "{self.sort}".')
        if not 0 <= self.width <= MAX_WIDTH or (self.limit or 0) < 0 or (self.random is not None and self.random < 1):
            raise UsageError(f"the width is 0 to {MAX_WIDTH}, the limit 0 or more, and a random sample 1 or more.")

    def best(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Of some lines, those that may still be wanted, in the order in which they are shown."""
        if self.random:
            lines = lines.sort("dice", *_PLACE).head(self.random)
        ordered = lines.sort(["context"] * bool(self.sort) + _PLACE)
        return ordered.head(self.limit) if self.limit and not self.random else ordered


def phrases(column: pa.ChunkedArray, rows: Array, lengths: Array, separator: str = " ") -> pl.Series:
    """The values of the rows, joined in runs of these lengths."""
    lists = pa.LargeListArray.from_arrays(offsets_of(lengths), one_chunk(column).take(rows).cast(pa.large_string()))
    return pl.Series(pc.binary_join(lists, pa.scalar(separator, pa.large_string())))


def reaches(tokens: pa.Table, begins: Array, ends: Array, left: int, right: int) -> tuple[Array, Array]:
    """How many tokens of its sentence stand before and after each match, up to these limits."""
    sentence_offsets = sentence_offsets_of(tokens)
    following = np.searchsorted(sentence_offsets, begins, side="right")
    return np.minimum(begins - sentence_offsets[following - 1], left), np.minimum(
        sentence_offsets[following] - ends, right
    )


def _lines(query: Query, page: Page, run: ShardSlice) -> pl.DataFrame | None:
    scope = query.scope
    if not query.may_match(run.shard):
        return None
    tokens = run.of(scope.read(run.shard, {*query.attributes, "word", *_PLACE}))
    begins, ends = query.spans(tokens)
    dice = np.full(len(begins), page.seed, np.int64).astype(np.uint64)
    for name in _PLACE if page.random else []:
        dice = splitmix64(splitmix64(dice) + tokens[name].to_numpy()[begins].astype(np.uint64))
    kept = np.sort(np.argsort(dice)[: page.random]) if page.random else slice(None if page.sort else page.limit or None)
    begins, ends, dice = begins[kept], ends[kept], dice[kept]
    before, after = reaches(tokens, begins, ends, page.width, page.width)
    parts = {"before": (begins - before, before), "match": (begins, ends - begins), "after": (ends, after)}
    lines = pl.DataFrame(
        {name: phrases(tokens["word"], concatenated_ranges(*part), part[1]) for name, part in parts.items()}
    )
    lines = lines.with_columns(pl.Series(name, tokens[name].to_numpy()[begins]) for name in _PLACE)
    lines = lines.with_columns(length=(ends - begins).astype(np.int32), dice=dice)
    if page.sort:
        outwards = np.repeat(begins - 1, before) - concatenated_ranges(0 * before, before)
        rows, lengths = (outwards, before) if page.sort == "left" else (concatenated_ranges(ends, after), after)
        lines = lines.with_columns(context=normalise(phrases(tokens["word"], rows, lengths, "\0")).str.to_lowercase())
    ids = pl.DataFrame(documents_of(scope.root, scope.corpus, run.shard).select(["doc_id", "id"]))
    return page.best(lines).join(ids, on="doc_id", how="left", maintain_order="left")


def lines(query: Query, page: Page, executor: Executor) -> Iterator[pl.DataFrame]:
    """In parts. Unsorted lines are given as they are found, and no shard is read once there are enough."""
    yield pl.DataFrame(schema=LINES)
    runs = list(slices_of(query.scope.corpus, query.scope.chosen))
    parts = (part for part in results(executor, partial(_lines, query, page), runs) if part is not None)
    if page.sort or page.random:
        held: list[pl.DataFrame] = []
        for part in parts:
            held = [page.best(pl.concat([*held, part]))] if page.limit or page.random else [*held, part]
        parts = (page.best(pl.concat(held)) for _ in held[:1])
    left = page.limit or None
    for part in parts:
        yield part[:left].select(LINES.names())
        if left is not None and (left := left - len(part)) <= 0:
            return


def _tally(query: Query, by: str, shard: Shard) -> pl.DataFrame:
    names = {*query.attributes, by}
    is_counted = query.automaton.is_one_token and query.scope.is_whole(shard)
    if is_counted and (counts := query.scope.counts(shard, names)) is not None:
        rows = counts.filter(query.fitting(counts))
        return pl.DataFrame({"match": rows[by].cast(pa.string()), "n": rows["n"]})
    if not query.may_match(shard):
        return pl.DataFrame()
    tokens = query.scope.read(shard, [*names, "position"])
    begins, ends = query.spans(tokens)
    return (
        phrases(tokens[by], concatenated_ranges(begins, ends - begins), ends - begins)
        .rename("match")
        .value_counts(name="n")
    )


def frequency_list(query: Query, by: str, executor: Executor) -> pl.DataFrame:
    query.scope.require(by)
    counts = added_up(results(executor, partial(_tally, query, by), query.scope.shards()), "match", "n")
    counts = counts.with_columns(match=normalise(counts["match"])).group_by("match").sum()
    return counts.sort("n", "match", descending=[True, False])


def _by_document(query: Query, shard: Shard) -> pl.DataFrame:
    tokens = query.scope.read(shard, [*query.attributes, "doc_id", "position"])
    doc_ids = pl.Series("doc_id", tokens["doc_id"])
    sizes = doc_ids.rle().struct.unnest().select(doc_id="value", tokens="len")
    found = doc_ids.gather(query.spans(tokens).begins).value_counts(name="n")
    return sizes.join(found, on="doc_id", how="left").fill_null(0)


def distribution(query: Query, manifest: Manifest, column: str, executor: Executor) -> pl.DataFrame:
    """One row per value of a column of `documents`: its matches, its tokens, and the matches per million."""
    with catalog.open_views(query.scope.root, manifest) as connection:
        names = connection.sql("from documents").columns
        if column.lower() not in map(str.lower, names):
            raise unknown("column of documents", column, names)
        nothing = pl.DataFrame(schema={"doc_id": pl.Int64, "tokens": pl.UInt32, "n": pl.UInt32})
        parts = pl.concat([nothing, *results(executor, partial(_by_document, query), query.scope.shards())])
        connection.register("found", parts.to_arrow())
        text = query_text("search/distribution").replace("$column", identifier(column))
        return connection.sql(text, params={"corpus": query.scope.name}).pl()
