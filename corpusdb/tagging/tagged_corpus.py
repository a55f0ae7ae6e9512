"""Reading a tagged corpus shard by shard. Shards with no stored tags are tagged on the way, and nothing is written."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.native.arrays import Array
from corpusdb.store.columns import CORE_COLUMNS, READINGS, TAG
from corpusdb.store.files import File, read_table
from corpusdb.store.manifest import Corpus, Manifest, StoredModel
from corpusdb.store.shards import IDS_PER_SOURCE, Shard
from corpusdb.tagsets.upos import UPOS

_READ_BY_TAGGERS = ("position", "form", READINGS)


@dataclass(frozen=True, kw_only=True)
class TaggedCorpus:
    """A corpus as one model tags it, at one commit."""

    root: Path
    manifest: Manifest
    name: str
    corpus: Corpus
    model_name: str
    model: StoredModel

    @classmethod
    def of(cls, root: Path, manifest: Manifest, corpus: str | None, model: str | None) -> "TaggedCorpus":
        """Either name may be left out where only one is possible."""
        corpus = manifest.corpus_name(corpus)
        model = manifest.model_name(model, corpus)
        return cls(
            root=root,
            manifest=manifest,
            name=corpus,
            corpus=manifest.corpus(corpus),
            model_name=model,
            model=manifest.model(model),
        )

    def under(self, model: str) -> "TaggedCorpus":
        """The same corpus as another model tags it."""
        return self.of(self.root, self.manifest, self.name, model)

    def file_of(self, shard: Shard) -> File | None:
        """The shard's tokens with the model's tags, if they are stored."""
        return self.corpus.tagged.get(self.model_name, {}).get(shard.name)

    def counts(self, shard: Shard) -> pa.Table | None:
        """The shard's word counts under the model, if they are stored."""
        file = self.file_of(shard)
        counts = file and self.corpus.counts_of(shard.live_rows(file))
        return read_table(self.root, counts) if counts else None

    def tags(self, shard: Shard) -> pa.ChunkedArray:
        """The model's tag for each token. If they are stored, nothing else is read."""
        file = self.file_of(shard)
        if file is None:
            return self.read(shard, ["form"])[TAG.stored_name]
        return shard.live_rows(file).read(self.root, [TAG.stored_name], encoded=True)[TAG.stored_name]

    def read(self, shard: Shard, columns: Sequence[str] | None = None) -> pa.Table:
        """The shard's token columns (by default all), and the model's."""
        names = [*CORE_COLUMNS, *shard.input_columns]
        if columns:
            names = [name for name in names if name in (*_READ_BY_TAGGERS, *columns)]
        tokens = shard.live_rows().read(self.root, names, encoded=True)
        file = self.file_of(shard)
        if file is None:
            from corpusdb.tagging.models import tagger_of  # slow to import, and seldom needed

            return tagger_of(self.root, self.model).annotate(tokens)
        tags = shard.live_rows(file).read(self.root, self.model.columns, encoded=True)
        return pa.table([*tokens.columns, *tags.columns], [*tokens.column_names, *tags.column_names])


class ShardSlice(NamedTuple):
    """A stretch of a shard: the rows with doc_ids from `begin` up to `end`."""

    shard: Shard
    begin: int
    end: int

    def of(self, table: pa.Table) -> pa.Table:
        """Its rows, from those of the whole shard."""
        first, last = np.searchsorted(table["doc_id"].to_numpy(), [self.begin, self.end])
        return table.slice(first, last - first)

    def among(self, doc_ids: Array) -> Array:
        """Of some sorted doc_ids, those that fall in it."""
        first, last = np.searchsorted(doc_ids, [self.begin, self.end])
        return doc_ids[first:last]


def slices_of(corpus: Corpus, chosen: Array | None = None) -> Iterator[ShardSlice]:
    """The corpus in order, or the parts that may hold chosen documents.

    A slice is mostly a whole shard. But a file that was loaded again lies in a new shard, and interrupts its old one.
    """
    placed = ((name, source.number) for source in corpus.sources for name in source.shards)
    for name, neighbours in itertools.groupby(placed, key=lambda pair: pair[0]):
        numbers = [number for _, number in neighbours]
        part = ShardSlice(corpus.shards[name], numbers[0] * IDS_PER_SOURCE, (numbers[-1] + 1) * IDS_PER_SOURCE)
        if part.shard.size and (chosen is None or len(part.among(chosen))):
            yield part


def documents_of(root: Path, corpus: Corpus, shard: Shard) -> pa.Table:
    """The documents that start in a shard, after the one that it may carry on, with the ids that the view shows."""
    documents = read_table(root, shard.documents)
    if (carried := _last_document_before(root, corpus, shard)) is not None:
        documents = pa.concat_tables([carried, documents], promote_options="default")
    labels = pa.array([corpus.source(number).label or None for number in shard.sources], pa.string())
    sources = pa.array(documents["doc_id"].to_numpy() // IDS_PER_SOURCE)
    ids = pc.coalesce(documents["id"], labels.take(pc.index_in(sources, pa.array(shard.sources))))
    return documents.set_column(documents.column_names.index("id"), "id", ids)


def _last_document_before(root: Path, corpus: Corpus, shard: Shard) -> pa.Table | None:
    """The last document that the shard's first file started in an earlier shard."""
    names = corpus.source(shard.sources[0]).shards
    for name in reversed(names[: names.index(shard.name)]):
        earlier = corpus.shards[name].documents
        if earlier.rows:
            return read_table(root, earlier, ["doc_id", "id"]).slice(earlier.rows - 1)
    return None


def tag_column(model: StoredModel) -> str:
    """The field of CoNLL-U, and the gold column, that a model's tags belong in."""
    return "upos" if set(model.tags) <= set(UPOS) else "xpos"
