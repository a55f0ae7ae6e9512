"""What a learner sees of the corpora: counts made shard by shard, a sample, and gold tags on request."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.languages.pack import Pack
from corpusdb.languages.tagsets import TagMap
from corpusdb.native.arrays import Array, splitmix64
from corpusdb.store import checkpoints
from corpusdb.store.columns import READINGS
from corpusdb.store.files import File, fingerprint, read_table, write_table
from corpusdb.store.layout import STAGING
from corpusdb.store.manifest import LiveRows, Manifest, Shard
from corpusdb.tagging.shard_writer import counts_for
from corpusdb.text.sentences import Sentences, sentence_offsets_of
from corpusdb.training.gold import gold_column, gold_tags, strings


class ShardData:
    """`methods.base.Training` over shards. `key` fingerprints the whole training, so its counts can be resumed."""

    def __init__(self, job: Job, shards: list[Shard], pack: Pack, key: str) -> None:
        self.job, self.pack, self.key = job, pack, key
        self.root = job.root
        self.shards = [shard for shard in shards if shard.size]
        self.tokens = sum(shard.size for shard in shards)
        self.has_readings = any(READINGS in shard.input_columns for shard in shards)
        self.workers, self.memory = job.resources.workers, job.resources.sql_memory
        self.db = job.database()
        self.passes = 0
        self.gold_tokens: pl.DataFrame | None = None
        self.gold_lemmas: pl.DataFrame | None = None  # form, tag and lemma of the gold tokens that the learner took

    def warn(self, message: str) -> None:
        self.job.warn(message)

    def count(self, view: str, counter: Callable[[Sentences], pa.Table]) -> None:
        files = self._map("counting", self.shards, partial(_count, counter))
        self.db.put_files(view, [self.root / file.path for file in files])

    def count_forms(self, view: str) -> None:
        files = counts_for(self.job, [shard.live_rows() for shard in self.shards])
        self.db.put_files(view, [self.root / file.path for file in files])

    def sample(self, tokens: int, seed: int, corpus: str | None = None) -> Sentences:
        shards = self.shards if corpus is None else shards_of(self.job.manifest, corpus)
        return Sentences.of_table(self._draw(shards, tokens, seed, [READINGS]), [READINGS])

    def gold(self, corpus: str, column: str | None, tag_map: str | None, tokens: int) -> Sentences:
        column = gold_column(corpus, self.job.manifest.corpus(corpus), column)
        shards = [shard for shard in shards_of(self.job.manifest, corpus) if column in shard.input_columns]
        table = self._draw(shards, tokens, 0, [column, "lemma", "space_after", "lines_before"])
        tags = gold_tags(table, column, TagMap.load(tag_map) if tag_map else None)
        text = Sentences.of_table(table.append_column("gold", tags.to_arrow()), ["gold"])
        rows = pl.DataFrame({"form": text.forms.gather(text.ids), "tag": tags, "lemma": strings(table, "lemma")})
        self.gold_lemmas = rows.drop_nulls() if rows["lemma"].count() else None
        self.gold_tokens = pl.DataFrame(
            {name: strings(table, name) for name in ("form", "space_after", "lines_before")}
        )
        self.gold_tokens = self.gold_tokens.with_columns(position=table["position"].to_numpy())
        return text

    def _draw(self, shards: list[Shard], tokens: int, seed: int, columns: list[str]) -> pa.Table:
        share = tokens / sum(shard.size for shard in shards)
        files = self._map("sampling", shards, partial(_sample, share, seed, columns))
        parts = [pl.DataFrame(read_table(self.root, file)) for file in files]
        if not any(map(len, parts)):  # a few huge sentences, of which none was drawn
            return self._draw(shards, 2 * tokens, seed, columns)
        return pl.concat(parts, how="diagonal").to_arrow()

    def _map(self, label: str, shards: list[Shard], work: Callable[[Path, LiveRows], pa.Table]) -> list[File]:
        self.passes += 1
        tasks = [
            (f"count-{fingerprint(self.key, self.passes, shard.name, shard.hidden)}", shard.live_rows())
            for shard in shards
        ]
        files = self.job.map(label, partial(_keep, self.root, work), tasks, [shard.size for shard in shards])
        self.job.spent_checkpoints.update(key for key, _ in tasks)
        return list(map(self.job.wrote, files))


def shards_of(manifest: Manifest, corpus: str) -> list[Shard]:
    shards = [shard for shard in manifest.corpus(corpus).ordered_shards() if shard.size]
    if not shards:
        raise UsageError(f'the corpus "{corpus}" has no tokens. Load some text into it.')
    return shards


def _keep(root: Path, work: Callable[[Path, LiveRows], pa.Table], task: tuple[str, LiveRows]) -> File:
    key, tokens = task
    return checkpoints.once(root, key, File, lambda: write_table(root, STAGING, work(root, tokens), repetitive=False))


def _count(counter: Callable[[Sentences], pa.Table], root: Path, file: LiveRows) -> pa.Table:
    return counter(Sentences.of_table(file.read(root, ["position", "form", READINGS], encoded=True), [READINGS]))


def _sample(share: float, seed: int, columns: list[str], root: Path, file: LiveRows) -> pa.Table:
    """The sentences whose hash falls under `share`, which does not depend on how the corpus is sharded."""
    table = file.read(root, ["doc_id", "sentence", "position", "form", *columns], encoded=True)
    if share < 1:
        firsts = sentence_offsets_of(table)[:-1]
        hashes: Array = np.full(len(firsts), seed, np.int64).astype(np.uint64)
        for name in ("doc_id", "sentence"):
            hashes = splitmix64(splitmix64(hashes) + table[name].to_numpy()[firsts].astype(np.uint64))
        table = table.filter(np.repeat(hashes < share * 2.0**64, np.diff(firsts, append=len(table))))
    table = table.drop_columns(["doc_id", "sentence"])
    return table.cast(
        pa.schema([f.with_type(pa.string()) if pa.types.is_dictionary(f.type) else f for f in table.schema])
    )
