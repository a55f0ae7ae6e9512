"""Storing a shard's tokens: tagged, counted and written in one go.

Taggers and kernels are imported where they are used, so that a run with nothing new does not pay for them.
"""

import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pyarrow as pa
from msgspec import Struct

from corpusdb.engine.job import Job
from corpusdb.store import checkpoints
from corpusdb.store.columns import READINGS, TAG
from corpusdb.store.files import File, fingerprint, write_table, write_tokens
from corpusdb.store.layout import STAGING
from corpusdb.store.manifest import Corpus, StoredModel
from corpusdb.store.shards import LiveRows
from corpusdb.text.sentences import Sentences

_MUCH_TEXT_BYTES = 1 << 20


class WrittenTokens(Struct, frozen=True):
    """A file of tokens, and its word counts."""

    file: File
    counts: File
    sentences: int = 0


@dataclass(frozen=True)
class ShardWriter:
    """Writes token rows to the warehouse. It runs on any worker."""

    root: Path
    model: StoredModel | None = None  # the model that tags the tokens first
    is_staging: bool = False  # whether the same job will replace the file

    @property
    def key(self) -> tuple[str | None, bool]:
        """What decides the result, besides the tokens."""
        return self.model.fingerprint if self.model else None, self.is_staging

    def write(self, tokens: pa.Table) -> WrittenTokens:
        """Tag the tokens if there is a model, count their words, and write both files."""
        from corpusdb.tagging.counts import word_counts
        from corpusdb.tagging.models import tagger_of

        text = Sentences.of_table(tokens, [READINGS])
        if self.model:
            tokens = tagger_of(self.root, self.model).annotate(tokens, text)
        counts = write_table(self.root, self._folder("counts"), word_counts(tokens, text), repetitive=False)
        folder = self._folder("tagged" if TAG.is_in(tokens) else "tokens")
        return WrittenTokens(write_tokens(self.root, folder, tokens), counts, len(text.lengths))

    def _folder(self, usual: str) -> str:
        return STAGING if self.is_staging else usual


def open_meanwhile(job: Job, model: StoredModel, size: int) -> None:
    """For a `size` of many bytes, open a model in another thread while the first shards are tokenised."""
    if job.resources.has_local_threads and size >= _MUCH_TEXT_BYTES:
        threading.Thread(target=_open_quietly, args=(job.root, model)).start()


def _open_quietly(root: Path, model: StoredModel) -> None:
    from corpusdb.tagging.models import tagger_of

    with suppress(Exception):  # the first shard to be tagged meets the same error
        tagger_of(root, model).expect_much_text()


def record(job: Job, corpus: Corpus, written: WrittenTokens) -> File:
    """Enter what a worker has written in the job's manifest. Returns the file of tokens."""
    corpus.counts[written.file.path] = job.wrote(written.counts)
    return job.wrote(written.file)


def counts_for(job: Job, files: Iterable[LiveRows]) -> list[File]:
    """The word counts of some tokens. Those that are lacking or damaged are made now, and stored by the commit."""
    files = list(files)
    corpora = job.manifest.corpora.values()
    known = {key: counts for corpus in corpora for key, counts in corpus.counts.items()}
    lacking = [rows for rows in dict.fromkeys(files) if not job.is_intact(known.get(rows.key))]
    made = job.map("counting", partial(_count, job.root), lacking, [rows.file.rows for rows in lacking])
    for rows, counts in zip(lacking, made, strict=True):
        known[rows.key] = job.wrote(counts)
        job.spent_checkpoints.add(_checkpoint_key(rows))
    for corpus in corpora:  # the commit keeps each only in the corpus that has its file
        corpus.counts |= {rows.key: known[rows.key] for rows in files}
    return [known[rows.key] for rows in files]


def _checkpoint_key(rows: LiveRows) -> str:
    return f"count-{fingerprint(rows)}"


def _count(root: Path, rows: LiveRows) -> File:
    from corpusdb.tagging.counts import COUNTED, word_counts

    def count() -> File:
        tokens = rows.read(root, ["position", *COUNTED], encoded=True)
        return write_table(root, "counts", word_counts(tokens, Sentences.of_table(tokens)), repetitive=False)

    return checkpoints.once(root, _checkpoint_key(rows), File, count)
