"""Taking files out of a corpus. The other files of their shards keep their tokens and every model's tags."""

from functools import partial
from pathlib import Path

import msgspec
import numpy as np
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.store.files import File, read_table, write_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, Shard
from corpusdb.tagging.shard_writer import ShardWriter, WrittenTokens, record


def retire(job: Job, corpus: Corpus, outdated: set[int]) -> None:
    """`outdated` are source numbers. The files that stay need not exist any more."""
    tasks = []
    for name, shard in list(corpus.shards.items()):
        if not outdated.isdisjoint(shard.sources):
            del corpus.shards[name]
            if kept := [number for number in shard.sources if number not in outdated]:
                tagged = [files[name] for files in corpus.tagged.values() if name in files]
                tasks.append((shard, kept, list(filter(job.is_intact, tagged))))
    results = job.map("removing", partial(_trimmed, job.root), tasks, [shard.tokens.rows for shard, _, _ in tasks])
    renamed = {}
    for (old, _, _), (new, replaced) in zip(tasks, results, strict=True):
        renamed[old.name], corpus.shards[new.name] = new.name, new
        for stored in replaced.values():
            record(job, corpus, stored)
        for files in corpus.tagged.values():
            if files.get(old.name) in replaced:
                files[new.name] = replaced[files[old.name]].file
    for source in corpus.sources if renamed else []:
        source.shards = [renamed.get(name, name) for name in source.shards]
    corpus.tidy()


def _trimmed(root: Path, task: tuple[Shard, list[int], list[File]]) -> tuple[Shard, dict[File, WrittenTokens]]:
    """The shard cut down to some sources, and what each of its files of tokens has become."""
    shard, kept, tagged = task

    def only_kept(file: File) -> pa.Table:
        table = read_table(root, file)  # as plain strings, so that no word of a dropped file lingers in a dictionary
        sources = table["source"].to_numpy() if file == shard.rejects else table["doc_id"].to_numpy() // IDS_PER_SOURCE
        return table.filter(np.isin(sources, kept))

    replaced = {file: ShardWriter(root)(only_kept(file)) for file in {shard.tokens, *tagged}}
    rejects = shard.rejects and only_kept(shard.rejects)
    return msgspec.structs.replace(
        shard,
        name="",
        hidden=None,
        hashes=None,
        tokens=replaced[shard.tokens].file,
        documents=write_table(root, "documents", only_kept(shard.documents)),
        sentences=replaced[shard.tokens].sentences,
        sources=kept,
        rejects=write_table(root, "rejects", rejects) if rejects else None,
    ), replaced
