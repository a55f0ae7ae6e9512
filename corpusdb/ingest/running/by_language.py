"""`run --by-language`: all the languages are loaded, and then each is tagged in its turn by its own model."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import UsageError
from corpusdb.ingest.feeds import FeedLoader, name_in
from corpusdb.ingest.options import RunOptions
from corpusdb.ingest.running.models import check_method, model_name, train_and_tag
from corpusdb.inputs.discovery import Given
from corpusdb.languages.codes import UNKNOWN, english_name
from corpusdb.languages.encoder import KNOWN, can_teach
from corpusdb.languages.pack import built_in_codes
from corpusdb.store.files import read_table
from corpusdb.store.layout import STAGING
from corpusdb.store.manifest import Corpus, Manifest
from corpusdb.store.summary import Summary
from corpusdb.tagging.shard_writer import ShardWriter, counts_for, record


def run_feed(loader: FeedLoader, inputs: Sequence[Given], options: RunOptions) -> None:
    """One model is in memory at a time. A language with neither a teacher nor a model stays untagged."""
    job = loader.job
    summary = job.summary
    stem = model_name(options)
    if stem in job.manifest.models and stem.endswith(f"-{job.manifest.model(stem).lang}"):
        start, _, _ = stem.rpartition("-")
        raise UsageError(f"with --by-language, --model is what each language's model starts with. Say --model {start}.")
    with_model = {model.lang for name, model in job.manifest.models.items() if name == name_in(stem, model.lang)}
    loader.to_be_tagged = _teachable(options) | with_model
    loader.find_changes(inputs)
    loader.read()

    summary.model = stem
    summary.trained = False
    summary.add_tagged(0)
    untagged = []
    for corpus_name, corpus in loader.corpora().items():
        name = name_in(stem, corpus.lang)
        is_trained = False
        if name in job.manifest.models or _can_train(corpus, options):
            is_trained = _run_language(loader, _options_for(job.manifest, corpus_name, options))
        else:
            _keep_staged_tokens(job, corpus)
            untagged += [corpus.lang] if corpus.tokens else []
        summary.trained |= is_trained
        model = name if name in corpus.tagged else None
        (summary.corpora or {})[corpus_name].update(model=model, trained=is_trained)
    summary.untagged = untagged
    _warn_of_untagged(job, [lang for lang in untagged if lang in summary.languages])


def _can_train(corpus: Corpus, options: RunOptions) -> bool:
    if (options.method or model_name(options)) in methods.WITHOUT_PACK:
        return corpus.tokens > 0 and corpus.lang != UNKNOWN
    return corpus.tokens > 0 and corpus.lang in _teachable(options)


def _teachable(options: RunOptions) -> frozenset[str]:
    """The languages that `auto` can learn from raw text."""
    by_encoder = filter(can_teach, KNOWN) if options.for_encoder() else []
    return frozenset([*built_in_codes(), *by_encoder])


def _options_for(manifest: Manifest, corpus_name: str, options: RunOptions) -> RunOptions:
    """The feed's options, as they would be for a run on one of its corpora alone."""
    corpus = manifest.corpus(corpus_name)
    stem = model_name(options)
    name = name_in(stem, corpus.lang)
    method = options.method
    if method is None and name not in manifest.models and stem in methods.NAMES:
        method = stem
    retrain = options.retrain and corpus.tokens > 0
    return msgspec.structs.replace(options, corpus=corpus_name, model=name, method=method, retrain=retrain, lang=None)


def _run_language(loader: FeedLoader, options: RunOptions) -> bool:
    """Tag one language, and add its figures to the feed's. Returns whether its model was trained first."""
    job = loader.job
    own = Summary("run", warnings=job.summary.warnings)
    check_method(job.manifest, options)
    train_and_tag(replace(job, summary=own), loader, options)
    job.summary.add_tagged(own.tokens_tagged or 0)
    for stage, seconds in (own.stages or {}).items():
        job.summary.add_time(stage, seconds)
    return bool(own.trained)


def _keep_staged_tokens(job: Job, corpus: Corpus) -> None:
    """Store the shards that were to be tagged, but that --unique has hidden whole, so that no model came about."""
    for shard in corpus.shards.values():
        if shard.tokens.path.startswith(STAGING):
            tokens = read_table(job.root, shard.tokens, encoded=True)
            shard.tokens = record(job, corpus, ShardWriter(job.root).write(tokens))
    counts_for(job, corpus.token_files())


def _warn_of_untagged(job: Job, languages: list[str]) -> None:
    if named := [english_name(lang) for lang in languages if lang != UNKNOWN]:
        teachable = ", ".join(filter(can_teach, languages))
        remedy = f". --encoder would tag {teachable}." if teachable else ". Nor can the encoder teach them."
        job.warn(f"these languages have no pack, and are loaded but not tagged: {', '.join(named)}{remedy}")
    if UNKNOWN in languages:
        count = job.summary.languages[UNKNOWN]
        job.warn(f"documents whose language is unclear are not tagged: {count:,}. To give them one, pass --lang.")
