"""Exporting a tagged corpus, streamed in corpus order."""

import itertools
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.formats.common.base import Format, Passage
from corpusdb.languages.tagsets import UPOS
from corpusdb.pipeline.reading import TaggedCorpus
from corpusdb.store.files import read_table
from corpusdb.store.manifest import IDS_PER_SOURCE, StoredModel
from corpusdb.text.sentences import bounds_of

PASSAGE_TOKENS = 500_000  # rendered at a time, to keep the working arrays in cache


def tag_column(model: StoredModel) -> str:
    return "upos" if set(model.tags) <= set(UPOS) else "xpos"


def export(tagged: TaggedCorpus, format: Format, sink: IO[bytes], threads: Threads, reporter: Reporter) -> None:
    def render(run: tuple[str, int, int]) -> tuple[int, list[Any]]:
        name, first, last = run
        shard = tagged.corpus.shards[name]
        tokens, documents = tagged.read(shard), read_table(tagged.root, shard.documents)
        tokens, documents = (_of_sources(table, first, last) for table in (tokens, documents))
        starts = bounds_of(tokens)[:-1]
        cuts = np.unique(starts[np.searchsorted(starts, np.arange(0, len(tokens), PASSAGE_TOKENS), side="right") - 1])
        parts = itertools.pairwise([*cuts.tolist(), len(tokens)])
        column = tag_column(tagged.model)
        return len(tokens), [format.render(Passage(tokens.slice(a, b - a), documents, column)) for a, b in parts]

    with reporter.stage("exporting", tagged.corpus.tokens) as advance:

        def rendered() -> Iterator[Any]:
            for tokens, parts in threads.stream(render, _runs(tagged)):
                yield from parts
                advance(tokens)

        format.write(sink, rendered())


def _runs(tagged: TaggedCorpus) -> Iterator[tuple[str, int, int]]:
    """(shard, first source, last source) in corpus order. A reloaded file interrupts the shard that once held it."""
    pairs = ((name, source.number) for source in tagged.corpus.sources for name in source.shards)
    for name, run in itertools.groupby(pairs, lambda pair: pair[0]):
        numbers = [number for _, number in run]
        if tagged.corpus.shards[name].tokens.rows:
            yield name, numbers[0], numbers[-1]


def _of_sources(table: pa.Table, first: int, last: int) -> pa.Table:
    begin, end = np.searchsorted(table["doc_id"].to_numpy(), np.array([first, last + 1]) * IDS_PER_SOURCE)
    return table.slice(begin, end - begin)
