"""Looking after a warehouse: its status, checking its files, dropping things, and collecting garbage."""

import hashlib
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from corpusdb.engine.executors import Threads
from corpusdb.engine.job import Job
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import UsageError, unknown
from corpusdb.maintenance.garbage import unlisted
from corpusdb.store import checkpoints, lock
from corpusdb.store.files import DIGEST_LENGTH, File
from corpusdb.store.manifest import Corpus, Manifest


def status(root: Path, manifest: Manifest) -> dict[str, Any]:
    corpora = {
        name: {
            "lang": corpus.lang,
            "files": len(corpus.sources),
            "documents": corpus.documents,
            "sentences": corpus.sentences,
            "tokens": corpus.tokens,
            "bytes": sum(file.size for shard in corpus.shards.values() for file in shard.files()),
            "tagged": {model: corpus.tokens_tagged_by(model) for model in corpus.tagged},
            "duplicates": corpus.duplicates,
            "unique": corpus.unique,
        }
        for name, corpus in manifest.corpora.items()
    }
    models = {
        name: {
            "method": m.method,
            "version": m.version,
            "lang": m.lang,
            "corpora": m.corpora,
            "trained_at": m.trained_at[:19],
        }
        for name, m in manifest.models.items()
    }
    return {
        "warehouse": str(root),
        "format_version": manifest.format_version,
        "commit": manifest.commit,
        "writer": lock.current_writer(root),
        "bytes": sum(file.size for file in set(manifest.files())),
        "garbage_bytes": sum(size for _, size, _ in unlisted(root, manifest)),
        "damaged": manifest.damaged,
        "corpora": corpora,
        "models": models,
    }


def faults(root: Path, manifest: Manifest, threads: Threads, reporter: Reporter) -> dict[str, str]:
    """What is wrong with each damaged file. Every live byte is read."""
    files = list(dict.fromkeys(manifest.files()))
    sizes = [file.size for file in files]
    with reporter.stage("verifying", sum(sizes)) as advance:
        found = threads.map(partial(_fault, root), files, sizes, advance)
    return {file.path: fault for file, fault in zip(files, found, strict=True) if fault}


def _fault(root: Path, file: File) -> str | None:
    path = root / file.path
    try:
        with path.open("rb") as data:
            digest = hashlib.file_digest(data, "sha256").hexdigest()
    except OSError as error:
        return "missing" if isinstance(error, FileNotFoundError) else f"unreadable ({error.strerror})"
    if digest[:DIGEST_LENGTH] != path.stem:
        return "its checksum is wrong"
    rows = pq.read_metadata(path).num_rows
    return None if rows == file.rows else f"it has {rows} rows, not {file.rows}"


def note_damage(job: Job, paths: list[str]) -> None:
    """The next job that needs these files rebuilds them. Receipts go, since they may vouch for damaged files."""
    job.manifest.damaged = paths
    checkpoints.discard_all(job.root)


def drop(job: Job, name: str | None, corpus: str | None, model: str | None) -> None:
    """A corpus, a model, or with both, that model's tags on that corpus. `name` may be either."""
    state = job.manifest
    if name is not None:
        if name in state.corpora and name in state.models:
            raise UsageError(f'"{name}" is both a corpus and a model. Say --corpus {name} or --model {name}.')
        if name not in state.corpora and name not in state.models:
            raise unknown("corpus or model", name, [*state.corpora, *state.models])
        corpus, model = (name, None) if name in state.corpora else (None, name)
    if model is not None:
        state.model(model)
        for tagged in [state.corpus(corpus)] if corpus is not None else state.corpora.values():
            _drop_tags(tagged, model)
        if corpus is None:
            del state.models[model]
    elif corpus is not None:
        state.corpus(corpus)
        job.add(documents_removed=state.corpora.pop(corpus).documents)
    job.summary |= {"corpus": corpus, "model": model}


def _drop_tags(corpus: Corpus, model: str) -> None:
    """Where the model's file holds a shard's tokens, it stays, unless another model's file holds all of them too."""
    for name, file in corpus.tagged.pop(model, {}).items():
        shard = corpus.shards[name]
        if shard.tokens == file and not shard.input_columns:
            shard.tokens = next((files[name] for files in corpus.tagged.values() if name in files), file)
