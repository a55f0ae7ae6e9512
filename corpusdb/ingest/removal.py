"""Taking files out of a corpus. The other files of their shards keep their tokens and every model's tags."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.ingest.shard_files import count_languages
from corpusdb.store.files import File, read_table, write_table
from corpusdb.store.manifest import Corpus
from corpusdb.store.shards import IDS_PER_SOURCE, Shard
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, record


class _Trimmed(NamedTuple):
    shard: Shard
    replaced: dict[File, WrittenTokens]  # what each of the old shard's files of tokens has become


@dataclass(frozen=True, kw_only=True)
class _TrimTask:
    """A shard to write again with only some of its sources. Their files need not exist any more."""

    root: Path
    shard: Shard
    kept: list[int]
    tagged: list[File]  # its files with each model's tags

    def run(self) -> _Trimmed:
        """Write the files of the smaller shard."""
        shard = self.shard
        writer = ShardWriter(self.root)
        replaced = {file: writer.write(self._kept_rows(file)) for file in {shard.tokens, *self.tagged}}
        documents = self._kept_rows(shard.documents)
        trimmed = msgspec.structs.replace(
            shard,
            name="",
            hidden=None,
            hashes=None,
            tokens=replaced[shard.tokens].file,
            documents=write_table(self.root, "documents", documents),
            languages=count_languages(documents) if shard.languages else {},
            sentences=replaced[shard.tokens].sentences,
            sources=self.kept,
            rejects=self._kept_rejects(),
        )
        return _Trimmed(trimmed, replaced)

    def _kept_rows(self, file: File) -> pa.Table:
        table = read_table(self.root, file)  # as plain strings, so that no dropped word lingers in a dictionary
        return table.filter(np.isin(table["doc_id"].to_numpy() // IDS_PER_SOURCE, self.kept))

    def _kept_rejects(self) -> File | None:
        if not self.shard.rejects:
            return None
        rejects = read_table(self.root, self.shard.rejects)
        rejects = rejects.filter(np.isin(rejects["source"].to_numpy(), self.kept))
        return write_table(self.root, "rejects", rejects) if len(rejects) else None


def remove_sources(job: Job, corpus: Corpus, numbers: set[int]) -> None:
    """Remove the documents of the sources with these numbers."""
    affected = [shard for shard in corpus.shards.values() if not numbers.isdisjoint(shard.sources)]
    tasks = []
    for shard in affected:
        del corpus.shards[shard.name]
        if kept := [number for number in shard.sources if number not in numbers]:
            tagged = [files[shard.name] for files in corpus.tagged.values() if job.is_intact(files.get(shard.name))]
            tasks.append(_TrimTask(root=job.root, shard=shard, kept=kept, tagged=tagged))
    results = job.map("removing", _TrimTask.run, tasks, [task.shard.tokens.rows for task in tasks])
    new_names = {}
    for task, trimmed in zip(tasks, results, strict=True):
        _add_trimmed(job, corpus, task.shard, trimmed)
        new_names[task.shard.name] = trimmed.shard.name
    if new_names:
        for source in corpus.sources:
            source.shards = [new_names.get(name, name) for name in source.shards]
    corpus.tidy()


def _add_trimmed(job: Job, corpus: Corpus, old: Shard, trimmed: _Trimmed) -> None:
    corpus.shards[trimmed.shard.name] = trimmed.shard
    for written in trimmed.replaced.values():
        record(job, corpus, written)
    for files in corpus.tagged.values():
        if files.get(old.name) in trimmed.replaced:
            files[trimmed.shard.name] = trimmed.replaced[files[old.name]].file
