"""Reading the gold tags that came with a corpus."""

import polars as pl
import pyarrow as pa

from corpusdb.errors import UsageError
from corpusdb.native.arrays import one_chunk
from corpusdb.store.manifest import Corpus
from corpusdb.tagsets.maps import TagMap

COLUMNS = ("upos", "xpos")


def gold_column(name: str, corpus: Corpus, asked: str | None, preferred: str = "upos") -> str:
    """The column that was asked for, or else the one that the corpus has."""
    if asked is not None and asked not in COLUMNS:
        raise UsageError(f'gold tags are in upos or xpos, not "{asked}".')
    present = corpus.gold_columns
    if not present:
        raise UsageError(f'the corpus "{name}" has no gold tags. Load a tagged corpus, such as a CoNLL-U file.')
    if asked and asked not in present:
        raise UsageError(f'the corpus "{name}" has no {asked} tags. Use {present[0]}.')
    if asked:
        return asked
    return preferred if preferred in present else present[0]


def strings(table: pa.Table, column: str) -> pl.Series:
    """A token column as plain strings; all null if the shard lacks it."""
    if column not in table.column_names:
        return pl.repeat(None, len(table), dtype=pl.String, eager=True).rename(column)
    return pl.Series(column, one_chunk(table[column]).cast(pa.string()))


def gold_tags(table: pa.Table, column: str, tag_map: TagMap | None) -> pl.Series:
    """A gold column as the series `gold`, through a tag map if one is given."""
    tags = strings(table, column).rename("gold")
    return tag_map(tags, strings(table, "lemma")) if tag_map else tags
