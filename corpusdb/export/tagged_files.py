"""Exporting a tagged corpus, streamed in corpus order."""

import itertools
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.formats.common.base import Format, Passage
from corpusdb.native.arrays import Array
from corpusdb.store.manifest import rows_of
from corpusdb.tagging.tagged_corpus import Run, TaggedCorpus, documents_of, runs_of, tag_column
from corpusdb.text.sentences import sentence_offsets_of

PASSAGE_TOKENS = 500_000  # rendered at a time, to keep the working arrays in cache


def export(
    tagged: TaggedCorpus,
    format: Format,
    sink: IO[bytes],
    threads: Threads,
    reporter: Reporter,
    chosen: Array | None = None,
) -> None:
    """With `chosen`, only the documents that have these sorted ids."""

    def render(run: Run) -> tuple[int, list[Any]]:
        tokens, documents = run.of(tagged.read(run.shard)), run.of(documents_of(tagged.root, tagged.corpus, run.shard))
        if chosen is not None:
            tokens = tokens.filter(rows_of(run.among(chosen), tokens["doc_id"].to_numpy()))
        starts = sentence_offsets_of(tokens)[:-1]
        cuts = np.unique(starts[np.searchsorted(starts, np.arange(0, len(tokens), PASSAGE_TOKENS), side="right") - 1])
        parts = itertools.pairwise([*cuts.tolist(), len(tokens)])
        column = tag_column(tagged.model)
        return len(tokens), [format.render(Passage(tokens.slice(a, b - a), documents, column)) for a, b in parts]

    with reporter.stage("exporting", tagged.corpus.tokens) as advance:

        def rendered() -> Iterator[Any]:
            for tokens, parts in threads.stream(render, runs_of(tagged.corpus, chosen)):
                yield from parts
                advance(tokens)

        format.write(sink, rendered())
