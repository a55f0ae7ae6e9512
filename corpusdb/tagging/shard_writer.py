"""Storing a shard's tokens: tagged, counted and written in one go."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pyarrow as pa
from msgspec import Struct

from corpusdb.engine.job import Job
from corpusdb.store import checkpoints
from corpusdb.store.columns import READINGS
from corpusdb.store.files import File, fingerprint, write_table, write_tokens
from corpusdb.store.layout import STAGING
from corpusdb.store.manifest import Corpus, LiveRows, StoredModel
from corpusdb.text.sentences import Sentences


class WrittenTokens(Struct, frozen=True):
    """A file of tokens, and its word counts."""

    file: File
    counts: File
    sentences: int = 0


@dataclass(frozen=True)
class ShardWriter:
    root: Path
    model: StoredModel | None = None  # the model that tags the tokens first
    is_staging: bool = False  # whether the same job will replace the file

    @property
    def key(self) -> tuple[str | None, bool]:
        """What decides the result, besides the tokens."""
        return self.model.fingerprint if self.model else None, self.is_staging

    def __call__(self, tokens: pa.Table) -> WrittenTokens:
        # Imported here: a run with nothing new should not pay for them.
        from corpusdb.tagging.counts import word_counts
        from corpusdb.tagging.models import tagger_of

        text = Sentences.of_table(tokens, [READINGS])
        if self.model:
            tokens = tagger_of(self.root, self.model).annotate(tokens, text)
        folder = "tagged" if "tag" in tokens.column_names else "tokens"
        counts = write_table(self.root, self._folder("counts"), word_counts(tokens, text), repetitive=False)
        return WrittenTokens(
            write_tokens(self.root, self._folder(folder), tokens), counts, len(text.sentence_offsets) - 1
        )

    def _folder(self, usual: str) -> str:
        return STAGING if self.is_staging else usual


def record(job: Job, corpus: Corpus, stored: WrittenTokens) -> File:
    corpus.counts[stored.file.path] = job.wrote(stored.counts)
    return job.wrote(stored.file)


def write_hashes(root: Path, tokens: pa.Table, documents: pa.Table) -> File:
    from corpusdb.text.hashing import document_hashes

    return write_table(root, "hashes", document_hashes(tokens, documents), repetitive=False)


def counts_for(job: Job, files: Iterable[LiveRows]) -> list[File]:
    """The counts of shown tokens. Those that are lacking or damaged are made now, and stored by the commit."""
    files, corpora = list(files), job.manifest.corpora.values()
    known = {key: counts for corpus in corpora for key, counts in corpus.counts.items()}
    lacking = [file for file in dict.fromkeys(files) if file.key not in known or not job.is_intact(known[file.key])]
    tasks = [(f"count-{fingerprint(shown)}", shown) for shown in lacking]
    made = job.map("counting", partial(_count, job.root), tasks, [shown.file.rows for shown in lacking])
    job.spent_checkpoints.update(key for key, _ in tasks)
    known |= {shown.key: job.wrote(counts) for shown, counts in zip(lacking, made, strict=True)}
    for corpus in corpora:  # the commit keeps each only in the corpus that has its file
        corpus.counts |= {shown.key: known[shown.key] for shown in files}
    return [known[shown.key] for shown in files]


def _count(root: Path, task: tuple[str, LiveRows]) -> File:
    from corpusdb.tagging.counts import COUNTED, word_counts

    def work() -> File:
        tokens = task[1].read(root, ["position", *COUNTED], encoded=True)
        return write_table(root, "counts", word_counts(tokens, Sentences.of_table(tokens)), repetitive=False)

    return checkpoints.once(root, task[0], File, work)
