"""Auditing a pack: the words of a tagged corpus that its author should look at."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError
from corpusdb.packtools import suspects
from corpusdb.store.columns import CONFIDENCE, LEMMA, TAG
from corpusdb.store.shards import Shard
from corpusdb.tagging.models import tagger_of, tokeniser_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus

MAX_TOKENS = 30_000_000  # of a larger corpus, shards at even steps are read
CONTEXT = 5  # tokens on each side of an example
_ROWS_PER_SHARD = 1 << 32  # a token's place is its shard's number times this, plus its row
_COLUMNS = ["kind", "word", "tokens", "finding", "example"]


def audit(tagged: TaggedCorpus, limit: int | None, threads: Threads, reporter: Reporter) -> pl.DataFrame:
    """A row per finding, with at most `limit` of each kind. Those that concern the most tokens come first."""
    if tagged.model.method != "auto":
        raise UsageError(f'an audit needs a model of auto, and "{tagged.model_name}" is none. Train one, or name it.')
    shards = _evenly(tagged.corpus.ordered_shards())
    if not shards:
        raise UsageError(f'the corpus "{tagged.name}" has no tokens. Load some text into it.')
    if (read := sum(shard.size for shard in shards)) < tagged.corpus.tokens:
        reporter.say(f"counted in {read:,} of the corpus's {tagged.corpus.tokens:,} tokens")

    counts = pl.DataFrame()
    for part in threads.stream(partial(_count, tagged), list(enumerate(shards))):
        counts = _summed(pl.concat([counts, part]))
    found = suspects.findings(counts, tagger_of(tagged.root, tagged.model), tokeniser_of(tagged.model).rules)
    ranked = found.sort("tokens", "kind", "word", descending=[True, False, False])
    if limit:
        ranked = ranked.filter(pl.int_range(pl.len()).over("kind") < limit)
    examples = dict(_examples(tagged, shards, ranked["place"]))
    example = pl.col("place").replace_strict(examples, default=None, return_dtype=pl.String)
    return ranked.with_columns(example=example).select(_COLUMNS)


def _evenly(shards: list[Shard]) -> list[Shard]:
    shards = [shard for shard in shards if shard.size]
    return shards[:: sum(shard.size for shard in shards) // MAX_TOKENS + 1]


def _count(tagged: TaggedCorpus, numbered: tuple[int, Shard]) -> pl.DataFrame:
    """One shard's tokens by `suspects.KEYS`."""
    number, shard = numbered
    tokens = tagged.read(shard, ["space_after"])
    columns = {name: tokens[name].cast(pa.string()) for name in ("form", "space_after")}
    columns |= {annotation.name: annotation.values(tokens).cast(pa.string()) for annotation in (TAG, LEMMA)}
    rows = pl.DataFrame(pa.table(columns | {"position": tokens["position"], "confidence": CONFIDENCE.values(tokens)}))

    touches_next = (pl.col("space_after") == "") & (pl.col("position").shift(-1, fill_value=1) > 1)
    following = pl.col("form").shift(-1)
    rows = rows.with_columns(
        attached=pl.when(touches_next, following.str.contains(suspects.ATTACHED)).then(following),
        n=pl.lit(1, pl.Int64),
        doubtful=(pl.col("confidence") < suspects.SURE).cast(pl.Int64),
        place=pl.int_range(pl.len()) + number * _ROWS_PER_SHARD,
    )
    return _summed(rows)


def _summed(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.group_by(suspects.KEYS).agg(pl.col("n", "doubtful").sum(), pl.col("place").min())


def _examples(tagged: TaggedCorpus, shards: list[Shard], places: pl.Series) -> Iterator[tuple[int, str]]:
    """The text around each place, with its token in brackets."""
    numbers, rows = np.divmod(places.unique().to_numpy(), _ROWS_PER_SHARD)
    for number in np.unique(numbers):
        tokens = shards[number].live_rows().read(tagged.root, ["form", "space_after"], encoded=True)
        for row in rows[numbers == number]:
            first = max(0, row - CONTEXT)
            near = tokens.slice(first, row - first + CONTEXT + 1)
            forms = near["form"].to_pylist()
            forms[row - first] = f"[{forms[row - first]}]"
            text = "".join(form + space for form, space in zip(forms, near["space_after"].to_pylist(), strict=True))
            yield int(number * _ROWS_PER_SHARD + row), " ".join(text.split())
