"""Counting a corpus's tokens by tag, by ambiguity class and by rule, from its word counts where those will do."""

from functools import partial
from typing import NamedTuple

import polars as pl
import pyarrow as pa

from corpusdb.analysis.counting import count_codes
from corpusdb.analysis.report.conditions import Conditions
from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.methods.common.tagger import BaseTagger
from corpusdb.native.arrays import Array, dictionary_encode
from corpusdb.store.columns import READINGS, RULE, TAG
from corpusdb.store.shards import Shard
from corpusdb.tagging.tagged_corpus import TaggedCorpus
from corpusdb.text.sentences import Sentences


class Tallies(NamedTuple):
    """Three tables, each of a `key` and its number of tokens `n`."""

    tags: pl.DataFrame
    classes: pl.DataFrame  # of the ambiguous tokens; a key is the candidate tags, with spaces between them
    rules: pl.DataFrame  # by number; if no rule decides alone, only the strongest ones


_COUNTED_CONDITIONS = 24  # more than the report shows, since some have no example
_NO_NAMES = pl.DataFrame(schema={"key": pl.String, "n": pl.Int64})
_NO_NUMBERS = pl.DataFrame(schema={"key": pl.Int32, "n": pl.Int64})


def count_tokens(tagged: TaggedCorpus, tagger: BaseTagger, threads: Threads, reporter: Reporter) -> Tallies:
    """The tallies of a corpus, with the commonest key first. Equal counts keep a fixed order."""
    shards = [shard for shard in tagged.corpus.ordered_shards() if shard.size]
    totals = Tallies(tags=_NO_NAMES, classes=_NO_NAMES, rules=_NO_NUMBERS)
    conditions = Conditions.of(tagger.model, _COUNTED_CONDITIONS)
    with reporter.stage("reading", tagged.corpus.tokens) as advance:
        parts = threads.stream(partial(_count_shard, tagged, tagger, conditions), shards)
        for shard, part in zip(shards, parts, strict=True):
            totals = Tallies(*map(_add, totals, part))
            advance(shard.size)
    return Tallies(*map(_commonest_first, totals))


def _add(total: pl.DataFrame, part: pl.DataFrame) -> pl.DataFrame:
    return pl.concat([total, part]).group_by("key", maintain_order=True).sum()


def _commonest_first(counts: pl.DataFrame) -> pl.DataFrame:
    return counts.filter(pl.col("n") > 0).sort("n", descending=True, maintain_order=True)


def _count_shard(tagged: TaggedCorpus, tagger: BaseTagger, conditions: Conditions | None, shard: Shard) -> Tallies:
    tokens = tagged.read(shard, ["form"])
    word_counts = tagged.counts(shard) if tagger.CANDIDATES_BY_FORM else None
    rows = tokens
    if word_counts is not None:  # each form and tag stands as a sentence of one token
        rows = word_counts.append_column("position", pa.repeat(1, len(word_counts)))
    return Tallies(tags=_count_tags(rows), classes=_count_classes(rows, tagger), rules=_count_rules(tokens, conditions))


def _count_tags(rows: pa.Table) -> pl.DataFrame:
    codes, tags = dictionary_encode(rows[TAG.stored_name])
    return _count_listed(pl.DataFrame({"key": tags}), codes, rows)


def _count_classes(rows: pa.Table, tagger: BaseTagger) -> pl.DataFrame:
    candidates = tagger.candidates(Sentences.of_table(rows, [READINGS]))
    names = []
    is_ambiguous = []
    for tags in candidates.classes:  # only once, since a tagger may work each one out on demand
        names.append(" ".join(tags))
        is_ambiguous.append(len(tags) > 1)
    classes = pl.DataFrame({"key": names, "is_ambiguous": is_ambiguous})
    return _count_listed(classes, candidates.ids, rows).filter("is_ambiguous").drop("is_ambiguous")


def _count_listed(listed: pl.DataFrame, codes: Array, rows: pa.Table) -> pl.DataFrame:
    """Add `n` to the table that the codes of some rows point into, as far as the last entry in use."""
    counts = count_codes(codes, rows).cast({"code": pl.UInt32})
    entries = listed.with_row_index("code").filter(pl.col("code") <= counts["code"].max())
    counted = entries.join(counts, on="code", how="left", maintain_order="left")
    return counted.drop("code").fill_null(0)


def _count_rules(tokens: pa.Table, conditions: Conditions | None) -> pl.DataFrame:
    if conditions:
        return pl.DataFrame(list(conditions.count(tokens).items()), _NO_NUMBERS.schema, orient="row")
    if not RULE.is_in(tokens):
        return _NO_NUMBERS
    numbers = pl.Series("key", RULE.values(tokens))
    return numbers.value_counts(name="n").cast(_NO_NUMBERS.schema).sort("key")
