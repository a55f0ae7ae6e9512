"""Tagging: write a tagged copy of each shard that has none under this model."""

from functools import partial
from pathlib import Path

import pyarrow as pa

from corpusdb.engine.job import Job
from corpusdb.languages.pack import differ
from corpusdb.store import receipts
from corpusdb.store.catalog import SPINE
from corpusdb.store.files import File, fingerprint, read_table, write_table
from corpusdb.store.manifest import READINGS, StoredModel


def tag(job: Job, corpus_name: str, model_name: str) -> None:
    corpus, model = job.manifest.corpus(corpus_name), job.manifest.model(model_name)
    if differ(model.lang, corpus.lang):
        job.reporter.warn(
            f'the model "{model_name}" is for {model.lang}, but the corpus "{corpus_name}" is {corpus.lang}'
        )
    tagged = corpus.tagged.setdefault(model_name, {})
    shards = [s for s in corpus.ordered_shards() if s.name not in tagged or not job.is_sound(tagged[s.name])]
    tasks = [(f"tag-{fingerprint(model.fingerprint, shard.tokens)}", shard.tokens) for shard in shards]
    with job.timed("tag"):
        files = job.map("tagging", partial(_tag_shard, job.root, model), tasks, [s.tokens.rows for s in shards])
    tagged |= {shard.name: job.rebuilt(file) for shard, file in zip(shards, files, strict=True)}
    job.spent_receipts.update(key for key, _ in tasks)
    job.summary.setdefault("corpus", corpus_name)
    job.summary |= {"model": model_name, "method": model.method, "version": model.version}
    job.add(tokens_tagged=sum(file.rows for file in files))


def with_tags(root: Path, model: StoredModel, tokens: pa.Table) -> pa.Table:
    """Token rows with the model's columns added."""
    # Imported here: a run with nothing to tag should not pay for it.
    from corpusdb.pipeline.models import tagger_of

    return tagger_of(root, model).added_to(tokens)


def _tag_shard(root: Path, model: StoredModel, task: tuple[str, File]) -> File:
    key, file = task

    def work() -> File:
        tagged = with_tags(root, model, read_table(root, file, [*SPINE, READINGS], encoded=True))
        return write_table(root, "tagged", tagged.select([*SPINE, *model.columns]))

    return receipts.once(root, key, File, work)
