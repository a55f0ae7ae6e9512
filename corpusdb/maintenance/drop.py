"""Removing a corpus, a model, or a model's tags on one corpus."""

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError, unknown
from corpusdb.store.manifest import Corpus, Manifest


def drop(job: Job, name: str | None, corpus: str | None, model: str | None) -> None:
    """The job `drop`. `name` may be a corpus's or a model's. Given both of those, only the tags go."""
    manifest = job.manifest
    if name is not None:
        corpus, model = _corpus_or_model(manifest, name)
    if model is not None:
        manifest.model(model)
        if corpus is not None:
            _drop_tags(manifest.corpus(corpus), model)
        else:
            for tagged in manifest.corpora.values():
                _drop_tags(tagged, model)
            del manifest.models[model]
    elif corpus in manifest.feeds and corpus not in manifest.corpora:
        _drop_feed(job, corpus)
    elif corpus is not None:
        job.summary.documents_removed = manifest.corpus(corpus).documents
        feed = manifest.corpora.pop(corpus).feed
        if feed and not manifest.corpora_of(feed):
            del manifest.feeds[feed]
    job.summary.corpus = corpus
    job.summary.model = model


def _corpus_or_model(manifest: Manifest, name: str) -> tuple[str | None, str | None]:
    is_corpus = name in manifest.corpora or name in manifest.feeds
    if is_corpus and name in manifest.models:
        raise UsageError(f'"{name}" is both a corpus and a model. Say --corpus {name} or --model {name}.')
    if is_corpus:
        return name, None
    if name in manifest.models:
        return None, name
    raise unknown("corpus or model", name, [*manifest.corpora, *manifest.models])


def _drop_feed(job: Job, name: str) -> None:
    """With its corpus in each language."""
    for member, corpus in job.manifest.corpora_of(name).items():
        job.summary.documents_removed += corpus.documents
        del job.manifest.corpora[member]
    del job.manifest.feeds[name]


def _drop_tags(corpus: Corpus, model: str) -> None:
    """Where the model's file holds a shard's tokens, it stays, unless another model's file holds all of them too."""
    for name, file in corpus.tagged.pop(model, {}).items():
        shard = corpus.shards[name]
        others = [files[name] for files in corpus.tagged.values() if name in files]
        if others and shard.tokens == file and not shard.input_columns:
            shard.tokens = others[0]
