"""Exporting a tagged corpus, streamed in corpus order."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np
import pyarrow as pa

from corpusdb.engine.executors import Threads
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError, unknown
from corpusdb.export import provenance
from corpusdb.formats.common.base import Format, Passage
from corpusdb.formats.parquet import Parquet
from corpusdb.native.arrays import Array
from corpusdb.store.columns import ANNOTATIONS, CORE_COLUMNS, Annotation
from corpusdb.store.shards import Shard, rows_of
from corpusdb.tagging.tagged_corpus import ShardSlice, TaggedCorpus, documents_of, slices_of, tag_column
from corpusdb.text.sentences import sentence_offsets_of

PASSAGE_TOKENS = 500_000  # rendered at a time, to keep the working arrays in cache


@dataclass(frozen=True)
class Shape:
    """What the user has asked for, beyond what a format writes anyway."""

    attributes: tuple[Annotation, ...] | None = None
    multiword: bool = False

    @classmethod
    def of(
        cls, tagged: TaggedCorpus, format: Format, attributes: str | Sequence[str] | None, multiword: bool
    ) -> "Shape":
        """From `--attributes` and `--multiword`, each of which suits one format."""
        if multiword and format.name != "conllu":
            raise UsageError(
                f"--multiword is for CoNLL-U, and this is {format.name}. Leave it out, or pass --format conllu."
            )
        if attributes is None:
            return cls(multiword=multiword)
        if format.name != "vertical":
            raise UsageError(f"--attributes is for vertical files, and this is {format.name}. Pass --format vertical.")
        names = attributes.split(",") if isinstance(attributes, str) else list(attributes)
        if not names:
            return cls()
        return cls(attributes=tuple(_annotation_named(name.strip(), tagged) for name in names))


_USUAL = Shape()


def _annotation_named(name: str, tagged: TaggedCorpus) -> Annotation:
    by_name = {name: annotation for annotation in ANNOTATIONS for name in (annotation.name, *annotation.cql_names)}
    given = [annotation.name for annotation in tagged.model.annotations]
    if name not in by_name:
        raise unknown("attribute", name, given)
    if by_name[name].name not in given:
        raise UsageError(f'the model "{tagged.model_name}" gives no {name}. Choose from: {", ".join(given)}')
    return by_name[name]


def export(
    tagged: TaggedCorpus,
    format: Format,
    sink: IO[bytes],
    *,
    threads: Threads,
    reporter: Reporter,
    chosen: Array | None = None,
    shape: Shape = _USUAL,
) -> None:
    """Render the shards in parallel, and write them in order. With `chosen`, only the documents with those ids."""
    if isinstance(format, Parquet):  # the one format with a place for this that no reader minds
        format = Parquet(provenance.as_metadata(tagged))
    contractions = tagged.model.tables.get("contractions")
    if shape.multiword and not (contractions and contractions.rows):
        reporter.warn(f'the model "{tagged.model_name}" knows no contractions, so --multiword adds no range rows')
    render = partial(_render, tagged, format, shape, chosen)
    with reporter.stage("exporting", tagged.corpus.tokens) as advance:

        def rendered() -> Iterator[Any]:
            for tokens, passages in threads.stream(render, slices_of(tagged.corpus, chosen)):
                yield from passages
                advance(tokens)

        format.write(sink, rendered())


def _render(
    tagged: TaggedCorpus, format: Format, shape: Shape, chosen: Array | None, part: ShardSlice
) -> tuple[int, list[Any]]:
    """The number of tokens in a slice of a shard, and its passages as the format renders them."""
    tokens = part.of(_tokens_of(tagged, part.shard))
    documents = part.of(documents_of(tagged.root, tagged.corpus, part.shard))
    if chosen is not None:
        tokens = tokens.filter(rows_of(part.among(chosen), tokens["doc_id"].to_numpy()))
    column = tag_column(tagged.model)
    passages = _passages(tokens)
    if shape.multiword:
        from corpusdb.export.multiword import with_contractions_written_out  # a tagger is slow to import
        from corpusdb.tagging.models import tagger_of

        tagger = tagger_of(tagged.root, tagged.model)
        passages = (with_contractions_written_out(passage, tagger) for passage in passages)
    return len(tokens), [format.render(Passage(passage, documents, column, shape.attributes)) for passage in passages]


def _tokens_of(tagged: TaggedCorpus, shard: Shard) -> pa.Table:
    """All its columns. Mostly one file has them all, which is the fastest to read."""
    if tagged.file_of(shard) != shard.tokens:
        return tagged.read(shard)
    return shard.live_rows().scan(tagged.root, [*CORE_COLUMNS, *shard.input_columns, *tagged.model.columns])


def _passages(tokens: pa.Table) -> Iterator[pa.Table]:
    """Runs of whole sentences with about `PASSAGE_TOKENS` each."""
    sentence_starts = sentence_offsets_of(tokens)[:-1]
    wanted = np.arange(0, len(tokens), PASSAGE_TOKENS)
    starts = np.unique(sentence_starts[np.searchsorted(sentence_starts, wanted, side="right") - 1])
    for first, end in itertools.pairwise([*starts.tolist(), len(tokens)]):
        yield tokens.slice(first, end - first)
