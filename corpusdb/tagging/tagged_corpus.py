"""Reading a tagged corpus shard by shard. Shards with no stored tags are tagged on the way, and nothing is written."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.languages.tagsets import UPOS
from corpusdb.native.arrays import Array
from corpusdb.store.columns import CORE_COLUMNS, READINGS
from corpusdb.store.files import read_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, Manifest, Shard, StoredModel


@dataclass(frozen=True)
class TaggedCorpus:
    root: Path
    manifest: Manifest
    name: str
    corpus: Corpus
    model_name: str
    model: StoredModel

    @classmethod
    def of(cls, root: Path, manifest: Manifest, corpus: str | None, model: str | None) -> "TaggedCorpus":
        corpus = manifest.corpus_name(corpus)
        model = manifest.model_name(model, corpus)
        return cls(root, manifest, corpus, manifest.corpus(corpus), model, manifest.model(model))

    def counts(self, shard: Shard) -> pa.Table | None:
        """The shard's word counts under the model, if they are stored."""
        stored = self.corpus.tagged.get(self.model_name, {}).get(shard.name)
        counts = stored and self.corpus.counts_of(shard.live_rows(stored))
        return read_table(self.root, counts) if counts else None

    def read(self, shard: Shard, columns: Sequence[str] | None = None) -> pa.Table:
        """The shard's token columns (by default all), and the model's."""
        own = [
            name
            for name in (*CORE_COLUMNS, *shard.input_columns)
            if not columns or name in ("position", "form", READINGS, *columns)
        ]
        stored = self.corpus.tagged.get(self.model_name, {}).get(shard.name)
        tokens = shard.live_rows().read(self.root, own, encoded=True)
        if stored is None:
            from corpusdb.tagging.models import tagger_of  # slow to import, and seldom needed

            return tagger_of(self.root, self.model).annotate(tokens)
        tags = shard.live_rows(stored).read(self.root, self.model.columns, encoded=True)
        return pa.table([*tokens.columns, *tags.columns], [*tokens.column_names, *tags.column_names])


class Run(NamedTuple):
    """A stretch of a shard: the rows with doc_ids from `begin` up to `end`."""

    shard: Shard
    begin: int
    end: int

    def of(self, table: pa.Table) -> pa.Table:
        first, last = np.searchsorted(table["doc_id"].to_numpy(), [self.begin, self.end])
        return table.slice(first, last - first)

    def among(self, doc_ids: Array) -> Array:
        first, last = np.searchsorted(doc_ids, [self.begin, self.end])
        return doc_ids[first:last]


def runs_of(corpus: Corpus, chosen: Array | None = None) -> Iterator[Run]:
    """The corpus in order, or the parts that may hold chosen documents. A reloaded file interrupts its old shard."""
    pairs = ((name, source.number) for source in corpus.sources for name in source.shards)
    for name, alike in itertools.groupby(pairs, lambda pair: pair[0]):
        numbers = [number for _, number in alike]
        run = Run(corpus.shards[name], numbers[0] * IDS_PER_SOURCE, (numbers[-1] + 1) * IDS_PER_SOURCE)
        if run.shard.size and (chosen is None or len(run.among(chosen))):
            yield run


def documents_of(root: Path, corpus: Corpus, shard: Shard) -> pa.Table:
    """The documents that start in a shard, after the one that it may carry on, with the ids that the view shows."""
    documents, first = read_table(root, shard.documents), corpus.source(shard.sources[0])
    for name in reversed(first.shards[: first.shards.index(shard.name)]):
        if (earlier := corpus.shards[name].documents).rows:
            carried = read_table(root, earlier, ["doc_id", "id"]).slice(earlier.rows - 1)
            documents = pa.concat_tables([carried, documents], promote_options="default")
            break
    labels = pa.array([corpus.source(number).label or None for number in shard.sources], pa.string())
    places = pc.index_in(pa.array(documents["doc_id"].to_numpy() // IDS_PER_SOURCE), pa.array(shard.sources))
    return documents.set_column(1, "id", pc.coalesce(documents["id"], labels.take(places)))


def tag_column(model: StoredModel) -> str:
    return "upos" if set(model.tags) <= set(UPOS) else "xpos"
