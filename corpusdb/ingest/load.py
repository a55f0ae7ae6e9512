"""The job `load`, into a corpus or a feed."""

from collections.abc import Sequence

from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.ingest.feeds import FeedLoader
from corpusdb.ingest.loader import Loader
from corpusdb.ingest.options import LoadOptions
from corpusdb.inputs.discovery import Given


def load(job: Job, name: str, inputs: Sequence[Given], options: LoadOptions) -> None:
    """Read what is new among the inputs, and say which models have yet to tag it."""
    loader = loader_for(job, name, options)
    loader.find_changes(inputs)
    loader.read()
    for corpus_name, corpus in loader.corpora().items():
        for model in sorted(corpus.tagged):
            if behind := corpus.tokens - corpus.tokens_tagged_by(model):
                remedy = f"corpusdb tag {corpus_name} --model {model}"
                job.warn(f'the model "{model}" is now {behind:,} tokens behind. Catch up with: {remedy}')


def loader_for(job: Job, name: str, options: LoadOptions) -> Loader:
    """A feed stays one when --by-language is left out."""
    manifest = job.manifest
    if options.by_language or (name in manifest.feeds and name not in manifest.corpora):
        return FeedLoader(job, name, options)
    if feed := manifest.corpus_or_empty(name).feed:
        raise UsageError(f'the corpus "{name}" is filled by --by-language. Load into "{feed}", or another corpus.')
    return Loader(job, name, options)
