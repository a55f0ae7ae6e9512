"""Exporting a tagged corpus, streamed in corpus order."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.export import provenance
from corpusdb.formats.common.base import Format, Passage
from corpusdb.formats.parquet import Parquet
from corpusdb.native.arrays import Array
from corpusdb.store.shards import rows_of
from corpusdb.tagging.tagged_corpus import ShardSlice, TaggedCorpus, documents_of, slices_of, tag_column
from corpusdb.text.sentences import sentence_offsets_of

PASSAGE_TOKENS = 500_000  # rendered at a time, to keep the working arrays in cache


def export(
    tagged: TaggedCorpus,
    format: Format,
    sink: IO[bytes],
    *,
    threads: Threads,
    reporter: Reporter,
    chosen: Array | None = None,
) -> None:
    """Render the shards in parallel, and write them in order. With `chosen`, only the documents with those ids."""
    if isinstance(format, Parquet):  # the one format with a place for this that no reader minds
        format = Parquet(provenance.as_metadata(tagged))
    render = partial(_render, tagged, format, chosen)
    with reporter.stage("exporting", tagged.corpus.tokens) as advance:

        def rendered() -> Iterator[Any]:
            for tokens, passages in threads.stream(render, slices_of(tagged.corpus, chosen)):
                yield from passages
                advance(tokens)

        format.write(sink, rendered())


def _render(tagged: TaggedCorpus, format: Format, chosen: Array | None, part: ShardSlice) -> tuple[int, list[Any]]:
    """The number of tokens in a slice of a shard, and its passages as the format renders them."""
    tokens = part.of(tagged.read(part.shard))
    documents = part.of(documents_of(tagged.root, tagged.corpus, part.shard))
    if chosen is not None:
        tokens = tokens.filter(rows_of(part.among(chosen), tokens["doc_id"].to_numpy()))
    column = tag_column(tagged.model)
    return len(tokens), [format.render(Passage(passage, documents, column)) for passage in _passages(tokens)]


def _passages(tokens: pa.Table) -> Iterator[pa.Table]:
    """Runs of whole sentences with about `PASSAGE_TOKENS` each."""
    sentence_starts = sentence_offsets_of(tokens)[:-1]
    wanted = np.arange(0, len(tokens), PASSAGE_TOKENS)
    starts = np.unique(sentence_starts[np.searchsorted(sentence_starts, wanted, side="right") - 1])
    for first, end in itertools.pairwise([*starts.tolist(), len(tokens)]):
        yield tokens.slice(first, end - first)
