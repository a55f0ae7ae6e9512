"""Matches as lines with their context: a keyword-in-context concordance."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.query import MAX_WIDTH, Query, Spans
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.native.arrays import Array, compact_ids, concatenated_ranges, dictionary_encode, offsets_of, one_chunk
from corpusdb.tagging.tagged_corpus import ShardSlice, documents_of, slices_of
from corpusdb.text.sentences import hash_rows

LINE_SCHEMA = pl.Schema(
    {
        "before": pl.String,
        "match": pl.String,
        "after": pl.String,
        "doc_id": pl.Int64,
        "id": pl.String,
        "sentence": pl.Int64,
        "position": pl.Int32,
        "length": pl.Int32,
    }
)
_CORPUS_ORDER = ["doc_id", "sentence", "position"]
_SORT_KEY_SEPARATOR = pa.scalar(b"\0", pa.large_binary())  # sorts before any other byte, so keys compare word by word


@dataclass(frozen=True)
class Page:
    """Which lines of a concordance are wanted."""

    limit: int | None  # 0 or None for all
    width: int  # tokens of context on either side
    sort: str | None = None  # by the left or the right context; None for corpus order
    random: int | None = None  # the size of a random sample of the matches
    seed: int = 0

    def __post_init__(self) -> None:
        if self.sort not in (None, "left", "right"):
            raise UsageError(f'sort by left or right, not "{self.sort}".')
        is_width_valid = 0 <= self.width <= MAX_WIDTH
        is_limit_valid = self.limit is None or self.limit >= 0
        is_sample_valid = self.random is None or self.random >= 1
        if not (is_width_valid and is_limit_valid and is_sample_valid):
            raise UsageError(f"the width is 0 to {MAX_WIDTH}, the limit 0 or more, and a random sample 1 or more.")

    @property
    def needs_all_matches(self) -> bool:
        """Whether the first line is only known once the whole corpus has been searched."""
        return bool(self.sort or self.random)


def concordance(query: Query, page: Page, executor: Executor) -> Iterator[pl.DataFrame]:
    """The lines of a page, in parts, of which the first is empty.

    Lines in corpus order are given as they are found, and no further shard is read once there are enough.
    """
    yield pl.DataFrame(schema=LINE_SCHEMA)
    runs = list(slices_of(query.scope.corpus, query.scope.chosen))
    results = stream_results(executor, partial(_lines_in_run, query, page), runs)
    parts: Iterable[pl.DataFrame] = (part for part in results if part is not None)
    if page.needs_all_matches:
        parts = _merge_parts(parts, page)
    for part in _first_lines(parts, page.limit):
        yield part.select(LINE_SCHEMA.names())


def phrases(column: pa.ChunkedArray, spans: Spans) -> pl.Series:
    """The values of each span as one string."""
    values = one_chunk(column).take(spans.rows())
    return _join_values(values, spans.lengths, separator=pa.scalar(" ", pa.large_string()))


def _join_values(values: pa.Array, lengths: Array, separator: pa.Scalar) -> pl.Series:
    """Strings or bytes, joined in groups of these lengths."""
    groups = pa.LargeListArray.from_arrays(offsets_of(lengths), values.cast(separator.type))
    return pl.Series(pc.binary_join(groups, separator))


def _lines_in_run(query: Query, page: Page, run: ShardSlice) -> pl.DataFrame | None:
    """The lines in a stretch of a shard that may be on the page, with the keys that `_best_lines` needs."""
    if not query.may_match(run.shard):
        return None
    tokens = run.of(query.read(run.shard, also=[WORD, *_CORPUS_ORDER]))
    matches = _preselect(query.matches(tokens), tokens, page)
    lines = _make_lines(matches, tokens, page=page, lang=query.scope.corpus.lang)
    lines = _best_lines(lines, page)
    documents = documents_of(query.scope.root, query.scope.corpus, run.shard)
    ids = pl.DataFrame(documents.select(["doc_id", "id"]))
    return lines.join(ids, on="doc_id", how="left", maintain_order="left")


def _preselect(matches: Spans, tokens: pa.Table, page: Page) -> Spans:
    """Drop the matches that cannot be on the page, before any strings are made for them."""
    if page.random:
        sampled = np.argsort(_random_keys(matches, tokens, page.seed))[: page.random]
        return matches.take(np.sort(sampled))
    if page.limit and not page.sort:
        return matches.take(slice(page.limit))
    return matches


def _make_lines(matches: Spans, tokens: pa.Table, page: Page, lang: str) -> pl.DataFrame:
    """A row for each match, with a `random_key` and a `sort_key` if the page needs them."""
    words = tokens[WORD]
    before, after = matches.contexts(tokens, left=page.width, right=page.width)
    columns = {
        "before": phrases(words, before),
        "match": phrases(words, matches),
        "after": phrases(words, after),
        **_locations(matches, tokens),
        "length": matches.lengths.astype(np.int32),
    }
    if page.random:
        columns["random_key"] = _random_keys(matches, tokens, page.seed)
    if page.sort == "left":
        columns["sort_key"] = _sort_keys(words, rows=_rows_backwards(before), lengths=before.lengths, lang=lang)
    elif page.sort == "right":
        columns["sort_key"] = _sort_keys(words, rows=after.rows(), lengths=after.lengths, lang=lang)
    return pl.DataFrame(columns)


def _locations(matches: Spans, tokens: pa.Table) -> dict[str, Array]:
    return {name: tokens[name].to_numpy()[matches.starts] for name in _CORPUS_ORDER}


def _random_keys(matches: Spans, tokens: pa.Table, seed: int) -> Array:
    """A random sample is the matches with the lowest keys, so it does not depend on the sharding."""
    return hash_rows(seed, *_locations(matches, tokens).values())


def _rows_backwards(spans: Spans) -> Array:
    """Like `spans.rows()`, with each span from its last row to its first."""
    steps_back = concatenated_ranges(np.zeros_like(spans.lengths), spans.lengths)
    return np.repeat(spans.ends - 1, spans.lengths) - steps_back


def _sort_keys(words: pa.ChunkedArray, rows: Array, lengths: Array, lang: str) -> pl.Series:
    """A key for each group of rows. Only the distinct words among them are collated."""
    from corpusdb.analysis.search import collation  # DuckDB is slow to import

    codes, values = dictionary_encode(words)
    used_codes, word_of_row = compact_ids(codes[rows], len(values))
    word_keys = collation.sort_keys(pl.Series(values.take(used_codes)), lang)
    return _join_values(word_keys.take(word_of_row), lengths, separator=_SORT_KEY_SEPARATOR)


def _best_lines(lines: pl.DataFrame, page: Page) -> pl.DataFrame:
    """Of some lines, those that may still be on the page, in the order in which they are shown."""
    order = ["sort_key", *_CORPUS_ORDER] if page.sort else _CORPUS_ORDER
    if page.random:  # the limit applies to the finished sample
        return lines.sort("random_key", *_CORPUS_ORDER).head(page.random).sort(order)
    lines = lines.sort(order)
    return lines.head(page.limit) if page.limit else lines


def _merge_parts(parts: Iterable[pl.DataFrame], page: Page) -> list[pl.DataFrame]:
    """The best lines of all the parts as one part, or none if there were none."""
    held: list[pl.DataFrame] = []
    for part in parts:
        held.append(part)
        if page.limit or page.random:  # so memory follows the page, and not the number of matches
            held = [_best_lines(pl.concat(held), page)]
    return [_best_lines(pl.concat(held), page)] if held else []


def _first_lines(parts: Iterable[pl.DataFrame], limit: int | None) -> Iterator[pl.DataFrame]:
    """The parts, up to `limit` lines in all. It asks for no part that it does not need."""
    if not limit:
        yield from parts
        return
    remaining = limit
    for part in parts:
        yield part.head(remaining)
        remaining -= len(part)
        if remaining <= 0:
            return
