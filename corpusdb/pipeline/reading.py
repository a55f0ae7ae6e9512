"""Reading a tagged corpus shard by shard. Shards with no stored tags are tagged on the way, and nothing is written."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from corpusdb.pipeline.tag import with_tags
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

    def read(self, shard: Shard, columns: Sequence[str] | None = None) -> pa.Table:
        """The shard's token columns (by default all), and the model's."""
        wanted = columns and list(dict.fromkeys(["position", "form", READINGS, *columns]))
        tokens = read_table(self.root, shard.tokens, wanted, encoded=True)
        stored = self.corpus.tagged.get(self.model_name, {}).get(shard.name)
        if stored is None:
            return with_tags(self.root, self.model, tokens)
        tags = read_table(self.root, stored, self.model.columns, encoded=True)
        return pa.table([*tokens.columns, *tags.columns], [*tokens.column_names, *tags.column_names])
