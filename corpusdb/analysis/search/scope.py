"""What is searched: a corpus or a part of it, with a model's tags and lemmas or else with its own."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.errors import UsageError
from corpusdb.export import selection
from corpusdb.native.arrays import Array, one_chunk
from corpusdb.store.columns import LEMMA
from corpusdb.store.files import read_table
from corpusdb.store.manifest import Corpus, Manifest
from corpusdb.store.shards import IDS_PER_SOURCE, Shard, rows_of
from corpusdb.tagging.tagged_corpus import TaggedCorpus


@dataclass(frozen=True)
class Scope:
    """Its tables have `word`, `tag` and `lemma` as dictionary arrays with no nulls, and other columns as stored."""

    root: Path
    name: str
    corpus: Corpus
    tagged: TaggedCorpus | None
    chosen: Array | None  # sorted doc_ids

    @classmethod
    def of(cls, root: Path, manifest: Manifest, corpus: str | None, model: str | None, where: str | None) -> "Scope":
        name = manifest.corpus_name(corpus)
        stored = manifest.corpus(name)
        tagged = TaggedCorpus.of(root, manifest, name, model) if model or stored.tagged else None
        chosen = None if where is None else selection.where(root, manifest, name, where)
        if chosen is not None and not len(chosen):
            raise UsageError(f'no document of the corpus "{name}" meets --where {where}. Check the condition.')
        return cls(root, name, stored, tagged, chosen)

    @cached_property
    def _annotations(self) -> set[str]:
        return {name for shard in self.corpus.shards.values() for name in shard.input_columns}

    @property
    def _gold_column(self) -> str | None:
        return next((name for name in ("upos", "xpos") if name in self._annotations), None)

    @cached_property
    def tags(self) -> list[str]:
        if self.tagged:
            return self.tagged.model.tags
        shards = [shard for shard in self.corpus.shards.values() if self._gold_column in shard.input_columns]
        columns = (read_table(self.root, shard.tokens, [str(self._gold_column)], encoded=True)[0] for shard in shards)
        return sorted({tag for column in columns for tag in one_chunk(column).dictionary.to_pylist()})

    def lack_of(self, attribute: str) -> str | None:
        """Why an attribute cannot be asked for, if it cannot."""
        if attribute == "lemma" and self.tagged and LEMMA.stored_name not in self.tagged.model.columns:
            return f'the model "{self.tagged.model_name}" gives no lemmas. Train it again, or choose another.'
        if not self.tagged and not {"word": True, "tag": self._gold_column}.get(
            attribute, "lemma" in self._annotations
        ):
            return f'the corpus "{self.name}" has no {attribute}s. Tag it first, with `corpusdb run` or `corpusdb tag`.'
        return None

    def require(self, attribute: str) -> None:
        if attribute not in ("word", "lemma", "tag"):
            raise UsageError(f'count by word, lemma or tag, not by "{attribute}".')
        if reason := self.lack_of(attribute):
            raise UsageError(reason)

    def _chosen_in(self, shard: Shard) -> Array:
        assert self.chosen is not None
        limits = np.array([min(shard.sources), max(shard.sources) + 1]) * IDS_PER_SOURCE
        return self.chosen[slice(*np.searchsorted(self.chosen, limits))]

    def shards(self) -> list[Shard]:
        return [s for s in self.corpus.ordered_shards() if s.size and (self.chosen is None or len(self._chosen_in(s)))]

    def is_whole(self, shard: Shard) -> bool:
        """Whether all of a shard's documents are known to be in scope."""
        if self.chosen is None or not shard.hashes:
            return self.chosen is None
        return bool(np.isin(shard.live_rows(shard.hashes).read(self.root, ["doc_id"])[0], self._chosen_in(shard)).all())

    def counts(self, shard: Shard, names: Collection[str]) -> pa.Table | None:
        """The attributes and `n`, for all of the shard, if they are stored."""
        if self.tagged:
            file = self.corpus.tagged.get(self.tagged.model_name, {}).get(shard.name)
        else:
            file = shard.tokens if set(names) <= {"word"} else None
        counts = file and self.corpus.counts_of(shard.live_rows(file))
        wanted = [*names, "n"]
        return (
            self._named(read_table(self.root, counts, self._stored(wanted), encoded=True), wanted) if counts else None
        )

    def read(self, shard: Shard, names: Collection[str]) -> pa.Table:
        columns = self._stored([*names, *["doc_id"] * (self.chosen is not None)])
        file = self.corpus.tagged.get(self.tagged.model_name, {}).get(shard.name) if self.tagged else shard.tokens
        if file:
            table = shard.live_rows(file).read(self.root, columns, encoded=True)
        else:
            assert self.tagged
            table = self.tagged.read(shard, [name for name in columns if name not in ("tag", LEMMA.stored_name)])
        if self.chosen is not None:
            table = table.filter(rows_of(self._chosen_in(shard), table["doc_id"].to_numpy()))
        return self._named(table, names)

    def _stored(self, names: Collection[str]) -> list[str]:
        own = (
            {"tag": ["tag"], "lemma": ["form", LEMMA.stored_name]}
            if self.tagged
            else {"tag": [str(self._gold_column), "position"]}
        )
        stored = {"word": ["form"], "lemma": ["lemma", "position"]} | own
        return list(dict.fromkeys(column for name in names for column in stored.get(name, [name])))

    def _named(self, table: pa.Table, names: Collection[str]) -> pa.Table:
        def column(name: str) -> pa.Array:
            if name == "lemma" and self.tagged:
                return LEMMA.values(table)
            stored = self._stored([name])[0]
            values = one_chunk(table[stored]) if stored in table.column_names else pa.nulls(len(table), pa.string())
            return pc.fill_null(values.cast(pa.string()), "_").dictionary_encode() if values.null_count else values

        return pa.table({name: column(name) for name in names})
