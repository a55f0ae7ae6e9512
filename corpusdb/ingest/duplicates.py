"""Documents that repeat: counting them, hiding them, and telling which documents a job has added and removed."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.ingest.shard_files import count_languages, write_hashes
from corpusdb.ingest.source_tables import put_sources
from corpusdb.languages.codes import UNKNOWN
from corpusdb.native.arrays import HASH_PRIME, Array
from corpusdb.store.columns import CORE_COLUMNS
from corpusdb.store.database import Database
from corpusdb.store.files import File, fingerprint, read_table, write_table
from corpusdb.store.manifest import Corpus
from corpusdb.store.metadata import DETECTED_LANG
from corpusdb.store.shards import IDS_PER_SOURCE, DeletionVector, Shard, doc_ids_in


class Turnover(NamedTuple):
    """How many documents have come and gone. One that has changed counts as both."""

    added: int
    removed: int


def settle(job: Job, corpus: Corpus) -> None:
    """Count the corpus's duplicates, and hide those that its setting asks for."""
    shards = list(corpus.shards.values())
    _add_missing_hashes(job, shards)
    compared = fingerprint(corpus.unique, sorted(corpus.shards), corpus.source_table)
    if compared == corpus.compared and all(job.is_intact(shard.hidden.file) for shard in shards if shard.hidden):
        return
    corpus.compared = compared
    corpus.duplicates = 0
    if not shards:
        return
    with job.database() as db:
        _put_documents(job, db, "keyed", corpus=corpus, shards=shards)
        db.materialise("repeats", "duplicates/repeats")
        corpus.duplicates = db.value("duplicates/count")
        hidden = db.arrow("duplicates/hidden", unique=corpus.unique)["doc_id"].to_numpy()
    for shard in shards:
        shard.hidden = _deletion_vector(job, shard, hidden) if len(hidden) else None


def _add_missing_hashes(job: Job, shards: list[Shard]) -> None:
    lacking = [shard for shard in shards if not job.is_intact(shard.hashes)]
    made = job.map("hashing", partial(_hash_shard, job.root), lacking, [shard.tokens.rows for shard in lacking])
    for shard, file in zip(lacking, made, strict=True):
        shard.hashes = job.wrote(file)


def _hash_shard(root: Path, shard: Shard) -> File:
    tokens = read_table(root, shard.tokens, CORE_COLUMNS, encoded=True)
    return write_hashes(root, tokens, read_table(root, shard.documents))


def _put_documents(job: Job, db: Database, table: str, *, corpus: Corpus, shards: list[Shard]) -> None:
    """Make a table of the shards' documents, each with its id and the hash of its whole text."""
    put_sources(db, corpus)
    db.put_files("hashes", [job.root / shard.hashes.path for shard in shards if shard.hashes])
    db.put_files("documents", [job.root / shard.documents.path for shard in shards], "doc_id, id")
    db.materialise(table, "duplicates/documents", prime=HASH_PRIME, ids_per_source=IDS_PER_SOURCE)


def _deletion_vector(job: Job, shard: Shard, hidden: Array) -> DeletionVector | None:
    """The shard's part of the corpus's hidden documents, if it has any."""
    assert shard.hashes
    parts = read_table(job.root, shard.hashes)  # a row for each document that starts or goes on in the shard
    parts = parts.filter(np.isin(parts["doc_id"].to_numpy(), shard.among(hidden)))
    if not len(parts):
        return None
    starts_here = np.isin(doc_ids_in(job.root, [shard.documents]), parts["doc_id"])
    return DeletionVector(
        file=job.wrote(write_table(job.root, "hashes", parts.select(["doc_id"]), repetitive=False)),
        documents=int(starts_here.sum()),
        sentences=int(parts["sentences"].to_numpy().sum()),
        tokens=int(parts["tokens"].to_numpy().sum()),
    )


def account(job: Job, before: Corpus, after: Corpus) -> Turnover:
    """Add to the summary how many documents have come and gone, and note those that were hidden and now show."""
    earlier = _only_in(before, after)
    later = _only_in(after, before)
    was_hidden = _hidden_ids(job, earlier)
    is_hidden = _hidden_ids(job, later)
    _note_revived(job, after, np.setdiff1d(was_hidden, is_hidden))
    # Copies, since they may get hashes, and the earlier commit must stay as it is.
    readable = [msgspec.structs.replace(s) for s in earlier if job.is_intact(s.tokens) and job.is_intact(s.documents)]
    if readable and later:
        _add_missing_hashes(job, readable + later)
        with job.database() as db:
            _put_documents(job, db, "earlier", corpus=before, shards=readable)
            _put_documents(job, db, "later", corpus=after, shards=later)
            db.put("earlier_hidden", pa.table({"doc_id": was_hidden}))
            db.put("later_hidden", pa.table({"doc_id": is_hidden}))
            languages = _languages_of(job, later, db.frame("duplicates/turnover"))
    else:
        languages = sum((_live_languages(job, shard) for shard in later), Counter())
    added = languages.total()
    job.summary.languages = dict((Counter(job.summary.languages) + languages).most_common())
    turnover = Turnover(added=added, removed=added - (after.documents - before.documents))
    job.summary.documents_added += turnover.added
    job.summary.documents_removed += turnover.removed
    return turnover


def _languages_of(job: Job, shards: list[Shard], added: pl.DataFrame) -> Counter[str]:
    """Count some of the shards' documents by their language. `added` has the `doc_id` of each, and its weight `n`."""
    languages: Counter[str] = Counter()
    added = added.sort("doc_id")
    for shard in filter(lambda shard: shard.documents.rows, shards):
        documents = read_table(job.root, shard.documents, ["doc_id", DETECTED_LANG])
        doc_ids = documents["doc_id"].to_numpy()
        first, end = np.searchsorted(added["doc_id"].to_numpy(), [doc_ids[0], doc_ids[-1] + 1])
        own = added[int(first) : int(end)].filter(pl.col("doc_id").is_in(pl.Series(doc_ids).implode()))
        rows = np.repeat(np.searchsorted(doc_ids, own["doc_id"].to_numpy()), own["n"].to_numpy())
        languages.update(_counted(documents.take(rows)))
    return languages


def _live_languages(job: Job, shard: Shard) -> Counter[str]:
    if shard.languages and not shard.hidden:
        return Counter(shard.languages)
    return Counter(_counted(shard.live_rows(shard.documents).read(job.root, ["doc_id", DETECTED_LANG])))


def _counted(documents: pa.Table) -> dict[str, int]:
    return count_languages(documents) or {UNKNOWN: len(documents)}


def _only_in(corpus: Corpus, other: Corpus) -> list[Shard]:
    """The shards that the other lacks, or in which it hides other documents."""
    return [
        shard
        for name, shard in corpus.shards.items()
        if name not in other.shards or other.shards[name].hidden != shard.hidden
    ]


def _hidden_ids(job: Job, shards: list[Shard]) -> Array:
    files = [shard.hidden.file for shard in shards if shard.hidden]
    return doc_ids_in(job.root, list(filter(job.is_intact, files)))


def _note_revived(job: Job, corpus: Corpus, doc_ids: Array) -> None:
    """Record the commit that shows these documents again, for `export --since`."""
    if corpus.revived and not job.is_intact(corpus.revived):
        job.warn(f"{corpus.revived.path} is lost, so `export --since` an earlier run may miss documents")
        corpus.revived = None
    if not len(doc_ids):
        return
    rows = pa.table({"doc_id": doc_ids, "commit": np.full(len(doc_ids), job.before.commit + 1)})
    if corpus.revived:
        known = read_table(job.root, corpus.revived)
        others = known.filter(~np.isin(known["doc_id"].to_numpy(), doc_ids))
        rows = pa.concat_tables([others, rows])
    corpus.revived = job.wrote(write_table(job.root, "hashes", rows, repetitive=False))
