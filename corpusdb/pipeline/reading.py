"""Reading a tagged corpus shard by shard. Shards with no stored tags are tagged on the way, and nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from corpusdb.store.catalog import SPINE
from corpusdb.store.files import read_table
from corpusdb.store.manifest import READINGS, Corpus, Manifest, Shard, StoredModel


@dataclass(frozen=True)
class TaggedCorpus:
    root: Path
    name: str
    corpus: Corpus
    model_name: str
    model: StoredModel

    @classmethod
    def of(cls, root: Path, manifest: Manifest, corpus: str, model: str) -> "TaggedCorpus":
        return cls(root, corpus, manifest.corpus(corpus), model, manifest.model(model))

    def counts(self, shard: Shard) -> pa.Table | None:
        """The shard's word counts under the model, if they are stored."""
        stored = self.corpus.tagged.get(self.model_name, {}).get(shard.name)
        counts = stored and self.corpus.counts_of(stored)
        return read_table(self.root, counts) if counts else None

    def read(self, shard: Shard, columns: Sequence[str] | None = None) -> pa.Table:
        """The shard's token columns (by default all), and the model's."""
        own = [
            name
            for name in (*SPINE, *shard.annotations)
            if not columns or name in ("position", "form", READINGS, *columns)
        ]
        stored = self.corpus.tagged.get(self.model_name, {}).get(shard.name)
        tokens = read_table(self.root, shard.tokens, own, encoded=True)
        if stored is None:
            from corpusdb.pipeline.models import tagger_of  # slow to import, and seldom needed

            return tagger_of(self.root, self.model).added_to(tokens)
        tags = read_table(self.root, stored, self.model.columns, encoded=True)
        return pa.table([*tokens.columns, *tags.columns], [*tokens.column_names, *tags.column_names])
