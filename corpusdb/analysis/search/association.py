"""What collocates and keywords share: the items that they count, each item's total, and the ranking of results."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.analysis.counting import count_codes, sum_counts
from corpusdb.analysis.search.attributes import WORD
from corpusdb.analysis.search.scope import Scope
from corpusdb.analysis.search.syntax import suggestion
from corpusdb.analysis.search.tasks import stream_results
from corpusdb.engine.executors import Executor
from corpusdb.errors import UsageError
from corpusdb.native.arrays import dictionary_encode
from corpusdb.store.columns import TAG
from corpusdb.store.shards import Shard
from corpusdb.text.spelling import normalise


class Counts(NamedTuple):
    """The items in some text, and the size of that text."""

    items: pl.DataFrame  # one row per `item`, with its count `n`
    size: int  # in tokens, of any tag; for the windows around some matches, in matches


@dataclass(frozen=True)
class Items:
    """What is counted: the values of an attribute, perhaps only those of the tokens with one tag.

    Words are counted in lower case, and other attributes as they are.
    """

    by: str
    tag: str | None = None

    @property
    def attributes(self) -> list[str]:
        """Those that counting needs."""
        if self.tag and self.by != TAG.name:
            return [self.by, TAG.name]
        return [self.by]

    def check(self, scope: Scope) -> None:
        """Raise the user's error if the scope has no such items."""
        for attribute in self.attributes:
            scope.require(attribute)
        if self.tag and self.tag not in scope.tags:
            raise UsageError(f'there is no tag "{self.tag}". {suggestion(self.tag, scope.tags)}')

    def count(self, rows: pa.Table) -> pl.DataFrame:
        """The `item` and `n` of some tokens or word counts, for `add_up`. Items are still spelled as written."""
        if self.tag:
            tag_codes, tags = dictionary_encode(rows[TAG.name])
            is_wanted = (pl.Series(tags) == self.tag).to_numpy()
            rows = rows.filter(is_wanted[tag_codes])
        if "n" in rows.column_names:  # they have few repeats, which `add_up` will merge
            return pl.DataFrame({"item": rows[self.by].cast(pa.string()), "n": rows["n"]})
        codes, values = dictionary_encode(rows[self.by])
        counts = count_codes(codes, rows)
        return pl.DataFrame({"item": pl.Series(values).gather(counts["code"]), "n": counts["n"]})

    def add_up(self, parts: Iterable[Counts]) -> Counts:
        """Add up the counts of several shards, and merge the spellings of each item."""
        sizes = []

        def tables() -> Iterator[pl.DataFrame]:
            for part in parts:
                sizes.append(part.size)
                yield part.items

        as_written = sum_counts(tables(), key="item")
        spellings = normalise(as_written["item"])
        if self.by == WORD:
            spellings = spellings.str.to_lowercase()
        merged = as_written.with_columns(item=spellings).group_by("item").sum()
        return Counts(merged, sum(sizes))


def count_totals(scope: Scope, items: Items, executor: Executor) -> Counts:
    """Count the items among all the tokens in scope."""
    return items.add_up(stream_results(executor, partial(_count_shard, scope, items), scope.shards()))


def _count_shard(scope: Scope, items: Items, shard: Shard) -> Counts:
    rows = scope.read_for_counting(shard, items.attributes)
    tokens = shard.size if "n" in rows.column_names else len(rows)
    return Counts(items.count(rows), tokens)


def top(rows: pl.DataFrame, measure: str, min_count: int, limit: int | None) -> pl.DataFrame:
    """The best collocates or keywords by one of their columns. Ties go by the first column, which is the item."""
    item, *measures = rows.columns
    if measure not in measures:
        raise UsageError(f'cannot sort by "{measure}". {suggestion(measure, measures)}')
    frequent = rows.filter(pl.col("n") >= min_count)
    ordered = frequent.sort(measure, item, descending=[True, False])
    return ordered.head(limit) if limit else ordered
