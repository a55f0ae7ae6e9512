"""What a learner sees of the corpora: counts made shard by shard, a sample, and gold tags on request."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.encoder import sampling
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode
from corpusdb.store import checkpoints
from corpusdb.store.columns import READINGS
from corpusdb.store.files import File, fingerprint, read_table, write_table
from corpusdb.store.layout import STAGING
from corpusdb.store.manifest import Manifest
from corpusdb.store.shards import LiveRows, Shard
from corpusdb.tagging.shard_writer import counts_for
from corpusdb.tagsets.maps import TagMap
from corpusdb.text.sentences import Sentences, hash_rows, sentence_offsets_of
from corpusdb.training.gold import gold_column, gold_tags, strings

ShardWork = Callable[[Path, LiveRows], pa.Table]


class _Task(NamedTuple):
    key: str  # of its checkpoint
    rows: LiveRows


class ShardData:
    """`TrainingData` over shards; that protocol explains each member.

    `key` fingerprints the whole training, so that a rerun finds the counts that are finished.
    """

    def __init__(self, job: Job, shards: list[Shard], pack: Pack, key: str) -> None:
        self.job = job
        self.pack = pack
        self.reporter = job.reporter
        self.key = key
        self.shards = [shard for shard in shards if shard.size]
        self.tokens = sum(shard.size for shard in shards)
        self.has_readings = any(READINGS in shard.input_columns for shard in shards)
        self.workers = job.resources.workers
        self.memory = job.resources.sql_memory
        self.db = job.database()
        self.gold_tokens: pl.DataFrame | None = None
        self.gold_lemmas: pl.DataFrame | None = None
        self.gold_features: Sentences | None = None
        self._passes = 0  # over the shards, so far

    def warn(self, message: str) -> None:
        self.job.warn(message)

    def count(self, view: str, counter: Callable[[Sentences], pa.Table]) -> None:
        self._put(view, self._map("counting", self.shards, partial(_count, counter)))

    def count_forms(self, view: str) -> None:
        self._put(view, counts_for(self.job, [shard.live_rows() for shard in self.shards]))

    def sample(self, tokens: int, seed: int, corpus: str | None = None) -> Sentences:
        shards = self.shards if corpus is None else shards_of(self.job.manifest, corpus)
        return Sentences.of_table(self._draw(shards, tokens=tokens, seed=seed, columns=[READINGS]), [READINGS])

    def choose_for_encoder(self, sample: Sentences, tokens: int) -> Array:
        return sampling.covering(sample, tokens)

    def gold(self, corpus: str, column: str | None, tag_map: str | None, tokens: int) -> Sentences:
        """Draw labelled sentences, and keep their lemmas, features and spacing for what is learned after the tags."""
        column = gold_column(corpus, self.job.manifest.corpus(corpus), column)
        shards = [shard for shard in shards_of(self.job.manifest, corpus) if column in shard.input_columns]
        columns = list(dict.fromkeys([column, "lemma", "feats", "xpos", "space_after", "lines_before"]))
        table = self._draw(shards, tokens=tokens, seed=0, columns=columns)
        tags = gold_tags(table, column, TagMap.load(tag_map) if tag_map else None)
        text = Sentences.of_table(table.append_column("gold", tags.to_arrow()), ["gold"])

        lemmas = pl.DataFrame({"form": text.forms.gather(text.ids), "tag": tags, "lemma": strings(table, "lemma")})
        self.gold_lemmas = lemmas.drop_nulls() if lemmas["lemma"].count() else None
        if strings(table, "feats").count():
            more = {name: strings(table, name).to_arrow() for name in ("feats", "xpos")}
            self.gold_features = replace(text, input_columns=text.input_columns | more)
        spacing = pl.DataFrame({name: strings(table, name) for name in ("form", "space_after", "lines_before")})
        self.gold_tokens = spacing.with_columns(position=table["position"].to_numpy())
        return text

    def _put(self, view: str, files: list[File]) -> None:
        self.db.put_files(view, [self.job.root / file.path for file in files])

    def _draw(self, shards: list[Shard], *, tokens: int, seed: int, columns: list[str]) -> pa.Table:
        """Whole sentences with about so many tokens in all: their `position`, `form` and further `columns`."""
        share = tokens / sum(shard.size for shard in shards)
        files = self._map("sampling", shards, partial(_sample, share=share, seed=seed, columns=columns))
        if not any(file.rows for file in files):  # a few huge sentences, of which none was drawn
            return self._draw(shards, tokens=2 * tokens, seed=seed, columns=columns)
        parts = [read_table(self.job.root, file, encoded=True) for file in files]
        table = pa.concat_tables(parts, promote_options="default").unify_dictionaries().combine_chunks()
        return _with_encoded_forms(table)

    def _map(self, label: str, shards: list[Shard], work: ShardWork) -> list[File]:
        """One pass over the shards. Each one's result is a staging file."""
        self._passes += 1
        tasks = []
        for shard in shards:
            key = fingerprint(self.key, self._passes, shard.name, shard.hidden)
            tasks.append(_Task(f"count-{key}", shard.live_rows()))
        files = self.job.map(label, partial(_stage, self.job.root, work), tasks, [shard.size for shard in shards])
        self.job.spent_checkpoints.update(task.key for task in tasks)
        return [self.job.wrote(file) for file in files]


def shards_of(manifest: Manifest, corpus: str) -> list[Shard]:
    """A corpus's shards that have tokens. It must have some."""
    shards = [shard for shard in manifest.corpus(corpus).ordered_shards() if shard.size]
    if not shards:
        raise UsageError(f'the corpus "{corpus}" has no tokens. Load some text into it.')
    return shards


def _stage(root: Path, work: ShardWork, task: _Task) -> File:
    def write() -> File:
        table = work(root, task.rows)
        has_codes = any(pa.types.is_dictionary(column.type) for column in table.columns)
        return write_table(root, STAGING, table, repetitive=has_codes)

    return checkpoints.once(root, task.key, File, write)


def _count(counter: Callable[[Sentences], pa.Table], root: Path, rows: LiveRows) -> pa.Table:
    tokens = rows.read(root, ["position", "form", READINGS], encoded=True)
    return counter(Sentences.of_table(tokens, [READINGS]))


def _sample(root: Path, rows: LiveRows, *, share: float, seed: int, columns: list[str]) -> pa.Table:
    """The sentences whose hash falls under `share`, which does not depend on how the corpus is sharded."""
    table = rows.read(root, ["doc_id", "sentence", "position", "form", *columns], encoded=True)
    if share < 1:
        offsets = sentence_offsets_of(table)
        keys = [table[name].to_numpy()[offsets[:-1]] for name in ("doc_id", "sentence")]
        is_drawn = hash_rows(seed, *keys) < share * 2.0**64
        table = table.filter(np.repeat(is_drawn, np.diff(offsets)))
    return _with_encoded_forms(table.drop_columns(["doc_id", "sentence"]))


def _with_encoded_forms(table: pa.Table) -> pa.Table:
    """With only the forms that occur, numbered as they first do, and with plain strings in the other columns."""
    ids, forms = dictionary_encode(table["form"])
    renumbered = pa.array(ids).dictionary_encode()
    encoded = dictionary_array(renumbered.indices.to_numpy(), forms.take(renumbered.dictionary))
    table = table.drop_columns(["form"])
    plain = [field.with_type(pa.string()) if pa.types.is_dictionary(field.type) else field for field in table.schema]
    return table.cast(pa.schema(plain)).append_column("form", encoded)
