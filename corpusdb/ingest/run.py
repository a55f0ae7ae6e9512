"""The main job: train unless the model exists, then load and tag in one pass."""

from collections.abc import Sequence
from dataclasses import replace

import msgspec

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError, UsageError, unknown
from corpusdb.ingest import language
from corpusdb.ingest.by_language.feeds import name_in
from corpusdb.ingest.first_sample import first_sample
from corpusdb.ingest.load import FeedLoader, Loader, loader_for
from corpusdb.ingest.options import LoadOptions, RunOptions
from corpusdb.inputs.discovery import Given
from corpusdb.languages.codes import UNKNOWN, english_name
from corpusdb.languages.pack import built_in_codes, differ
from corpusdb.store.manifest import Corpus, Manifest, StoredModel, check_name
from corpusdb.store.summary import Summary
from corpusdb.tagging.tag import bring_up_to_date, tag
from corpusdb.training.staleness import changed_gold_files, warn_if_outgrown, warn_if_stale
from corpusdb.training.train import options_for, train


def model_name(options: RunOptions) -> str:
    return check_name("model", options.model or options.method or methods.DEFAULT)


def check_method(manifest: Manifest, options: RunOptions) -> None:
    """Refuse a method that does not exist, or that is not the one of the model with this name."""
    name = model_name(options)
    method = options.method
    if not method:
        return
    if method not in methods.NAMES:
        raise unknown("method", method, methods.NAMES)
    model = manifest.models.get(name)
    if model and model.method != method and not options.retrain:
        raise UsageError(
            f'the model "{name}" was trained by {model.method}, not {method}. Choose another --model, '
            "or pass --retrain to replace it."
        )


def run(job: Job, inputs: Sequence[Given], options: RunOptions) -> None:
    """The job `run`."""
    loader = loader_for(job, options.corpus, options)
    if isinstance(loader, FeedLoader):
        _run_feed(loader, inputs, options)
        return
    model = job.manifest.models.get(model_name(options))
    if model and options.retrain:
        _reload_gold(job, model)
    loader.find_changes(inputs, model)
    _refuse_without_pack(loader.corpus, model, options)
    _train_and_tag(job, loader, _model_for(job, options), options)


def _train_and_tag(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """`job` may be a copy of the loader's, with a summary of its own."""
    _train_if_needed(job, loader, name, options)
    loader.read(name)
    tag(job, options.corpus, name)
    _update_other_models(job, options.corpus, name)
    warn_if_outgrown(job, name)


def _run_feed(loader: FeedLoader, inputs: Sequence[Given], options: RunOptions) -> None:
    """Load all the languages, and then train and tag each in its turn, so that one model is in memory at a time."""
    job = loader.job
    summary = job.summary
    stem = model_name(options)
    with_model = {model.lang for name, model in job.manifest.models.items() if name == name_in(stem, model.lang)}
    loader.staged = frozenset(built_in_codes()) | with_model
    loader.find_changes(inputs)
    loader.read()
    summary.model = stem
    summary.trained = False
    summary.add_tagged(0)
    untagged = []
    for corpus_name, corpus in loader.corpora().items():
        name = name_in(stem, corpus.lang)
        can_train = corpus.lang in built_in_codes() and corpus.tokens > 0
        if name in job.manifest.models or can_train:
            _run_language(loader, name, msgspec.structs.replace(options, corpus=corpus_name, model=name, lang=None))
        elif corpus.tokens:
            untagged.append(corpus.lang)
        (summary.corpora or {})[corpus_name]["model"] = name if name in corpus.tagged else None
    summary.untagged = untagged
    _warn_of_untagged(job, [lang for lang in untagged if lang in summary.languages])


def _run_language(loader: FeedLoader, name: str, options: RunOptions) -> None:
    job = loader.job
    own = Summary("run", warnings=job.summary.warnings)
    check_method(job.manifest, options)
    stem, _, _ = name.rpartition("-")
    if options.method is None and name not in job.manifest.models and stem in methods.NAMES:
        options.method = stem
    options.retrain &= job.manifest.corpus(options.corpus).tokens > 0
    aside = replace(job, summary=own)
    _train_and_tag(aside, loader, _model_for(aside, options), options)
    job.summary.trained = bool(job.summary.trained or own.trained)
    job.summary.add_tagged(own.tokens_tagged or 0)
    for stage, seconds in (own.stages or {}).items():
        job.summary.add_time(stage, seconds)


def _warn_of_untagged(job: Job, languages: list[str]) -> None:
    if named := [english_name(lang) for lang in languages if lang != UNKNOWN]:
        job.warn(f"these languages have no pack, and are loaded but not tagged: {', '.join(named)}")
    if UNKNOWN in languages:
        count = job.summary.languages[UNKNOWN]
        job.warn(f"documents whose language is unclear are not tagged: {count:,}. To give them one, pass --lang.")


def _refuse_without_pack(corpus: Corpus, model: StoredModel | None, options: RunOptions) -> None:
    """Text in a language with no pack is never tagged by that of another, unless the user has named it."""
    if not corpus.detected or corpus.tagged:
        return
    method = options.method or (model.method if model else model_name(options))
    is_users_own = model is not None and (model.lang not in built_in_codes() or model.options.get("gold"))
    if method not in methods.WITHOUT_PACK and not is_users_own:
        raise CorpusdbError(language.lack_of_pack(corpus.detected))


def _reload_gold(job: Job, model: StoredModel) -> None:
    """Load the files of a model's gold corpus that have been corrected since, outside this job's figures."""
    changed = changed_gold_files(job.manifest, model)
    if not changed:
        return
    gold = model.options["gold"]
    aside = replace(job, summary=Summary("load", warnings=job.summary.warnings))
    loader = Loader(aside, gold, LoadOptions())
    loader.find_changes(changed)
    loader.read()
    for tagger in loader.corpus.tagged:
        bring_up_to_date(aside, gold, tagger)


def _model_for(job: Job, options: RunOptions) -> str:
    """The model's name. One that the user has not named gets the language in it, if the plain one is another's."""
    name = model_name(options)
    lang = job.manifest.corpus(options.corpus).lang
    if options.model is None and _is_for_another_language(job, name, options):
        name = f"{name}-{lang}"
    if _is_for_another_language(job, name, options):
        own = job.manifest.model(name).lang
        raise UsageError(f'the model "{name}" is for {own}, not {lang}. Name a new one, such as --model {name}-{lang}.')
    return name


def _is_for_another_language(job: Job, name: str, options: RunOptions) -> bool:
    """A model that learned from this corpus alone may be retrained in its new language."""
    model = job.manifest.models.get(name)
    if not model or (options.retrain and model.corpora == [options.corpus]):
        return False
    return differ(model.lang, job.manifest.corpus(options.corpus).lang)


def _train_if_needed(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    job.summary.trained = False
    model = job.manifest.models.get(name)
    if model is None or (options.method and options.method != model.method):
        _train_new(job, loader, name, options)
    elif options.retrain or not all(map(job.is_intact, model.tables.values())):
        _train_again(job, loader, name, options)
    else:
        warn_if_stale(job, name)


def _train_new(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """From a sample if the input is large, so that it need be tokenised only once; else from all of it."""
    method = options.method
    if not method:
        method = name if name in methods.NAMES else methods.DEFAULT
    sample = None if options.retrain else first_sample(loader)
    if sample is None:
        loader.read(is_staging=True)
    train(job, name, method=method, corpora=[options.corpus], options=options_for(method, {}), sample=sample)


def _train_again(job: Job, loader: Loader, name: str, options: RunOptions) -> None:
    """With the same method and options, on what is left of its corpora and, if asked to retrain, on this one."""
    model = job.manifest.model(name)
    corpora = [corpus for corpus in model.corpora if corpus in job.manifest.corpora]
    if options.retrain or not corpora:
        corpora.append(options.corpus)
    loader.read(is_staging=True)
    same_options = options_for(model.method, model.options)
    train(job, name, method=model.method, corpora=corpora, options=same_options, lang=options.lang or model.lang)


def _update_other_models(job: Job, corpus: str, name: str) -> None:
    """Every model that has tagged the corpus tags its new text too."""
    tokens = {}
    for other in sorted(job.manifest.corpus(corpus).tagged.keys() - {name}):
        with job.timed("tag"):
            tokens[other] = bring_up_to_date(job, corpus, other)
    if tokens:
        job.summary.also_tagged = tokens
