"""Documents that repeat: counting them, hiding them, and telling which documents a job has added and removed."""

from functools import partial
from pathlib import Path

import msgspec
import numpy as np
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.native.arrays import HASH_PRIME, Array
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.database import Database
from corpusdb.store.files import File, fingerprint, read_table, write_table
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, DeletionVector, Shard
from corpusdb.tagging.shard_writer import write_hashes


def settle(job: Job, corpus: Corpus) -> None:
    """Count the corpus's duplicates, and hide those that its setting asks for."""
    shards = list(corpus.shards.values())
    _hash(job, shards)
    compared = fingerprint(corpus.unique, sorted(corpus.shards), corpus.source_table)
    if compared == corpus.compared and all(job.is_intact(shard.hidden.file) for shard in shards if shard.hidden):
        return
    corpus.compared, corpus.duplicates = compared, 0
    if shards:
        with job.database() as db:
            _put_keyed(db, job, "keyed", corpus, shards)
            db.materialise("repeats", "duplicates/repeats")
            corpus.duplicates = db.value("duplicates/count")
            hidden = db.arrow("duplicates/hidden", unique=corpus.unique)["doc_id"].to_numpy()
        for shard in shards:
            shard.hidden = _hidden(job, shard, hidden) if len(hidden) else None


def _hash(job: Job, shards: list[Shard]) -> None:
    """For shards of format 1, and those that have been trimmed."""
    lacking = [shard for shard in shards if not shard.hashes or not job.is_intact(shard.hashes)]
    made = job.map("hashing", partial(_hashes, job.root), lacking, [shard.tokens.rows for shard in lacking])
    for shard, file in zip(lacking, made, strict=True):
        shard.hashes = job.wrote(file)


def _hashes(root: Path, shard: Shard) -> File:
    return write_hashes(
        root, read_table(root, shard.tokens, CORE_COLUMNS, encoded=True), read_table(root, shard.documents)
    )


def put_sources(db: Database, corpus: Corpus) -> None:
    sources = {
        "number": pa.array([source.number for source in corpus.sources], pa.int64()),
        "source": pa.array([source.key for source in corpus.sources], pa.string()),
        "label": pa.array([source.label for source in corpus.sources], pa.string()),
    }
    db.put("sources", pa.table(sources))


def _put_keyed(db: Database, job: Job, table: str, corpus: Corpus, shards: list[Shard]) -> None:
    put_sources(db, corpus)
    db.put_files("hashes", [job.root / shard.hashes.path for shard in shards if shard.hashes])
    db.put_files("documents", [job.root / shard.documents.path for shard in shards], "doc_id, id")
    db.materialise(table, "duplicates/documents", prime=HASH_PRIME, ids_per_source=IDS_PER_SOURCE)


def _hidden(job: Job, shard: Shard, everyone: Array) -> DeletionVector | None:
    assert shard.hashes
    first, last = np.searchsorted(everyone, np.array([min(shard.sources), max(shard.sources) + 1]) * IDS_PER_SOURCE)
    parts = read_table(job.root, shard.hashes)
    parts = parts.filter(np.isin(parts["doc_id"].to_numpy(), everyone[first:last]))
    if not len(parts):
        return None
    started = np.isin(read_table(job.root, shard.documents, ["doc_id"])["doc_id"].to_numpy(), parts["doc_id"])
    file = job.wrote(write_table(job.root, "hashes", parts.select(["doc_id"]), repetitive=False))
    return DeletionVector(
        file, int(started.sum()), *(int(parts[name].to_numpy().sum()) for name in ("sentences", "tokens"))
    )


def _hidden_ids(job: Job, shards: list[Shard]) -> Array:
    files = [shard.hidden.file for shard in shards if shard.hidden and job.is_intact(shard.hidden.file)]
    return np.concatenate([np.zeros(0, np.int64), *(read_table(job.root, f)["doc_id"].to_numpy() for f in files)])


def _only_in(corpus: Corpus, other: Corpus) -> list[Shard]:
    return [s for name, s in corpus.shards.items() if name not in other.shards or other.shards[name].hidden != s.hidden]


def account(job: Job, before: Corpus, after: Corpus) -> tuple[int, int]:
    """How many documents have come and gone. Those that were hidden and now show are noted for `export --since`."""
    earlier, later = _only_in(before, after), _only_in(after, before)
    was_hidden, is_hidden = _hidden_ids(job, earlier), _hidden_ids(job, later)
    _note_revived(job, after, np.setdiff1d(was_hidden, is_hidden))
    growth = after.documents - before.documents
    # Copies, since the earlier commit must stay as it is.
    readable = [msgspec.structs.replace(s) for s in earlier if all(map(job.is_intact, [s.tokens, s.documents]))]
    if not readable or not later:
        added = sum(shard.documents.rows - (shard.hidden.documents if shard.hidden else 0) for shard in later)
        return added, added - growth
    _hash(job, readable + later)
    with job.database() as db:
        for name, corpus, shards, hidden in (
            ("earlier", before, readable, was_hidden),
            ("later", after, later, is_hidden),
        ):
            _put_keyed(db, job, name, corpus, shards)
            db.put(f"{name}_hidden", pa.table({"doc_id": hidden}))
        added = int(db.value("duplicates/turnover"))
    return added, added - growth


def _note_revived(job: Job, corpus: Corpus, doc_ids: Array) -> None:
    if corpus.revived and not job.is_intact(corpus.revived):
        job.warn(f"{corpus.revived.path} is lost, so `export --since` an earlier run may miss documents")
        corpus.revived = None
    if len(doc_ids):
        rows = pa.table({"doc_id": doc_ids, "commit": np.full(len(doc_ids), job.before.commit + 1)})
        if corpus.revived:
            known = read_table(job.root, corpus.revived)
            rows = pa.concat_tables([known.filter(~np.isin(known["doc_id"].to_numpy(), doc_ids)), rows])
        corpus.revived = job.wrote(write_table(job.root, "hashes", rows, repetitive=False))
